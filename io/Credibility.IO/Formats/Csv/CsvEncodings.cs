using System.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Finds a file's encoding from its first bytes, or from the name that a user gives.</summary>
internal static class CsvEncodings
{
    public static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>A byte-order mark outranks the name, so one option serves a mixed folder. Null if nothing tells.</summary>
    public static Encoding? Of(ReadOnlySpan<byte> start, Encoding? named)
    {
        if (Marked(start) is { } marked)
        {
            return marked;
        }

        return named is null or UnicodeEncoding ? UnmarkedUtf16(start) ?? named : named;
    }

    public static Encoding Named(string path, string name)
    {
        // Python's and R's names are accepted beside the registered ones.
        string plain = name.ToLowerInvariant().Replace("-", "").Replace("_", "");
        try
        {
            return plain switch
            {
                "utf8" or "utf8sig" or "utf8bom" or "ascii" or "usascii" => Encoding.UTF8,
                "utf16" or "utf16le" => Encoding.Unicode,
                "utf16be" => Encoding.BigEndianUnicode,
                "ansi" or "latin1" or "iso88591" => Windows1252,
                _ when int.TryParse(plain.Replace("cp", "").Replace("windows", ""), out int codePage) && codePage > 0 =>
                    CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage),
                _ => CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name),
            };
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{path} cannot be read as '{name}'. Give --encoding a name such as utf-8, utf-16, windows-1250 or shift_jis.",
                error);
        }
    }

    private static Encoding? Marked(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>In UTF-16, every digit and delimiter has a zero byte, always on the same side.</summary>
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> start)
    {
        int evenZeros = 0, oddZeros = 0;
        for (int i = 0; i < start.Length; i++)
        {
            if (start[i] != 0)
            {
                continue;
            }

            if (int.IsEvenInteger(i))
            {
                evenZeros++;
            }
            else
            {
                oddZeros++;
            }
        }

        int max = Math.Max(evenZeros, oddZeros);
        int min = Math.Min(evenZeros, oddZeros);
        if (8 * max <= start.Length || 4 * min > max)
        {
            return null;
        }

        return oddZeros == max ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }
}
