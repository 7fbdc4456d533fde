using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Credibility.IO.Text;

/// <summary>The spaces, dashes, wrappers and words that may stand in a column of numbers or dates.</summary>
internal static class FieldText
{
    public static readonly SearchValues<byte> Digits = SearchValues.Create("0123456789"u8);
    public static readonly SearchValues<byte> NonzeroDigits = SearchValues.Create("123456789"u8);

    // #DIV/0! is Excel's NaN. Its other errors mean a broken formula, and stay unreadable.
    private static readonly (byte[] Word, double Value)[] Words =
    [
        .. Meaning(double.NaN, "NA N/A N.A. N.A #N/A #NA <NA> NULL (NULL) NaN -NaN NaT None nil missing \\N #DIV/0!"),
        .. Meaning(double.NaN, @". ._ - -- – — − \\N"),
        .. Meaning(double.PositiveInfinity, "Inf +Inf Infinity +Infinity ∞"),
        .. Meaning(double.NegativeInfinity, "-Inf -Infinity -∞"),
        .. Meaning(1, "TRUE"),
        .. Meaning(0, "FALSE"),
    ];

    /// <summary>Drops spaces, and what makes Excel keep a value as text: <c>="…"</c> or a leading apostrophe.</summary>
    public static ReadOnlySpan<byte> Unwrap(ReadOnlySpan<byte> field) => Trim(field) switch
    {
        [(byte)'=', (byte)'"', .. var inner, (byte)'"'] => Trim(inner),
        [(byte)'\'', .. var rest] => Trim(rest),
        var text => text,
    };

    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        text = TrimStart(text);
        for (int blank = BlankAtEnd(text); blank > 0; blank = BlankAtEnd(text))
        {
            text = text[..^blank];
        }

        return text;
    }

    public static ReadOnlySpan<byte> TrimStart(ReadOnlySpan<byte> text)
    {
        for (int blank = BlankAt(text); blank > 0; blank = BlankAt(text))
        {
            text = text[blank..];
        }

        return text;
    }

    /// <summary>The length of a leading space: plain, no-break, figure, thin or narrow no-break.</summary>
    public static int SpaceAt(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)' ', ..] => 1,
        [0xC2, 0xA0, ..] => 2,
        [0xE2, 0x80, 0x87 or 0x89 or 0xAF, ..] => 3,
        _ => 0,
    };

    /// <summary>The length of a leading hyphen, minus sign, en dash or em dash.</summary>
    public static int DashAt(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'-', ..] => 1,
        [0xE2, 0x88, 0x92, ..] or [0xE2, 0x80, 0x93 or 0x94, ..] => 3,
        _ => 0,
    };

    /// <summary>Reads empty text and words such as NA, Inf and TRUE, in any case.</summary>
    public static bool TryReadWord(ReadOnlySpan<byte> text, out double value)
    {
        value = double.NaN;
        if (text.IsEmpty || text.ContainsAny(NonzeroDigits))
        {
            return text.IsEmpty;
        }

        // SAS and Stata tell kinds of missing value apart as .A to .Z.
        if (text is [(byte)'.', var letter] && char.IsAsciiLetter((char)letter))
        {
            return true;
        }

        foreach ((byte[] word, double meaning) in Words)
        {
            if (word.Length == text.Length && (text.SequenceEqual(word) || Ascii.EqualsIgnoreCase(text, word)))
            {
                value = meaning;
                return true;
            }
        }

        return false;
    }

    /// <summary>The length of a leading space, tab or line break.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BlankAt(ReadOnlySpan<byte> text) => text is [>= (byte)'\t' and <= (byte)'\r', ..] ? 1 : SpaceAt(text);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BlankAtEnd(ReadOnlySpan<byte> text) => text switch
    {
        [.., (byte)' ' or (>= (byte)'\t' and <= (byte)'\r')] => 1,
        [.., 0xC2, 0xA0] => 2,
        [.., 0xE2, 0x80, 0x87 or 0x89 or 0xAF] => 3,
        _ => 0,
    };

    private static (byte[], double)[] Meaning(double value, string words) =>
        Array.ConvertAll(words.Split(' '), word => (Encoding.UTF8.GetBytes(word), value));
}
