using System.Globalization;
using System.Text;
using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>How surely a key stands for no key.</summary>
internal enum NullWord
{
    No,

    /// <summary>As programs write a missing value, and nobody names anything.</summary>
    Sure,

    /// <summary>NA, which is also North America and Namibia.</summary>
    UnlessCode,

    /// <summary>None, which is also a level of a rating factor.</summary>
    UnlessLevel,

    /// <summary>A name or a class of its own, unless the other keys have digits.</summary>
    AmongNumbers,
}

/// <summary>Finds keys that spell a missing value, under which unrelated rows are pooled.</summary>
internal static class NullKeys
{
    private const int LongestWord = 12;

    public static NullWord KindOf(ReadOnlySpan<byte> text)
    {
        if (text.Length > LongestWord || text.IsEmpty || (char.IsAsciiLetter((char)text[0]) && !"NnMmu"u8.Contains(text[0])))
        {
            return NullWord.No;
        }

        Span<char> word = stackalloc char[LongestWord];
        return word[..Encoding.Latin1.GetChars(text[Ascii.Trim(text)], word)] switch
        {
            "NULL" or "null" or "(null)" or "(NULL)" or "<null>" or "<NULL>" or "[NULL]" or @"\N" or @"\\N" or "." or ""
                or "nan" or "NaN" or "NaT" or "<NA>" or "#N/A" or "#NV" or "#REF!" or "#VALUE!" or "(blank)" => NullWord.Sure,
            "NA" => NullWord.UnlessCode,
            "None" or "N/A" or "n/a" or "undefined" => NullWord.UnlessLevel,
            "Null" or "NAN" or "Nan" or "na" or "N.A." or "n.a." or "none" or "NONE" or "nil" or "NIL"
                or "missing" or "Missing" or "MISSING" or "-" or "--" or "?" => NullWord.AmongNumbers,
            _ => NullWord.No,
        };
    }

    /// <param name="column">The level's name.</param>
    /// <param name="pass">Shows its keys.</param>
    /// <param name="isFactor">Whether it is a crossed factor.</param>
    public static Finding? Find(string column, Action<KeyVisitor> pass, bool isFactor)
    {
        var all = new Census();
        pass((keys, _) =>
        {
            var some = new Census();
            foreach (ref readonly Key key in keys)
            {
                some.See(key.Text);
            }

            lock (all)
            {
                all.Add(some);
            }
        });
        string[] words = [.. all.Words.Where(word => all.IsNull(word.Value, isFactor)).Select(word => $"'{word.Key}'")];
        return words.Length == 0 ? null : new Finding(RunCodes.KeyNull, string.Create(
            CultureInfo.InvariantCulture,
            $"Beside {all.Others:N0} other keys, '{column}' has {string.Join(" and ", words)}, which is how a missing value is "
            + $"written. Rows with such a key are pooled as if they belonged together. Give them their keys, or empty the "
            + $"field and add --on-invalid skip. If the key is real, add --allow {RunCodes.KeyNull}."));
    }

    private sealed class Census
    {
        private long _withDigits;
        private bool _hasCodes;

        public SortedDictionary<string, NullWord> Words { get; } = new(StringComparer.Ordinal);

        public long Others { get; private set; }

        private bool MaxHaveDigits => _withDigits * 2 > Others;

        public void See(ReadOnlySpan<byte> text)
        {
            if (KindOf(text) is not NullWord.No and var kind)
            {
                Words[Encoding.UTF8.GetString(text)] = kind;
                return;
            }

            Others++;
            _withDigits += text.ContainsAnyInRange((byte)'0', (byte)'9') ? 1 : 0;
            _hasCodes |= (text.Length == 2 && !text.ContainsAnyExceptInRange((byte)'A', (byte)'Z'))
                || text.SequenceEqual("EMEA"u8) || text.SequenceEqual("APAC"u8) || text.SequenceEqual("LATAM"u8);
        }

        public void Add(Census other)
        {
            Others += other.Others;
            _withDigits += other._withDigits;
            _hasCodes |= other._hasCodes;
            foreach ((string word, NullWord kind) in other.Words)
            {
                Words[word] = kind;
            }
        }

        public bool IsNull(NullWord kind, bool isFactor) => kind switch
        {
            NullWord.UnlessCode => !_hasCodes,
            NullWord.UnlessLevel => !isFactor || MaxHaveDigits,
            NullWord.AmongNumbers => MaxHaveDigits,
            _ => true,
        };
    }
}
