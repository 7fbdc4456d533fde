using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Credibility.IO.Formats.Csv;

/// <summary>What lies within a field: quotes, blanks and characters beyond ASCII.</summary>
internal sealed partial class CsvRows
{
    private readonly Encoding? _codePage = source.CodePage;
    private byte[] _unquoted = [];
    private byte[] _transcoded = [];
    private char[] _characters = [];

    /// <summary>Whether the row has nothing but delimiters, blanks and empty quotes.</summary>
    public bool IsEmpty
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Field(0).IsEmpty && IsEmptyFrom(1);
    }

    /// <summary>A field without its quotes and the blanks outside them. It is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Field(int column)
    {
        int start = _bounds[column] + 1;
        var text = new ReadOnlySpan<byte>(_buffer, start, _bounds[column + 1] - start);
        return text is [] or [> Quote] or [> Quote, .., > Quote] ? text : Unquoted(text);
    }

    /// <summary>The same as UTF-8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Utf8Field(int column) => _codePage is null ? Field(column) : Transcoded(Field(column), _codePage);

    /// <summary>The same as a string, even before the encoding is known.</summary>
    public string Text(int column) => Decode(Field(column));

    public string[] Texts() => [.. Enumerable.Range(0, Fields).Select(Text)];

    public string Decode(ReadOnlySpan<byte> text) => EncodingOf(text).GetString(text);

    /// <summary>Whether a field is that name, in any case.</summary>
    public bool Spells(ReadOnlySpan<byte> text, string name)
    {
        Span<char> characters = Room(ref _characters, text.Length);
        return characters[..EncodingOf(text).GetChars(text, characters)].Equals(name, StringComparison.OrdinalIgnoreCase);
    }

    public bool IsEmptyFrom(int column)
    {
        while (column < Fields && Field(column).IsEmpty)
        {
            column++;
        }

        return column >= Fields;
    }

    private static Span<T> Room<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new T[2 * length];
        }

        return buffer;
    }

    /// <summary>Where the search for delimiters goes on. A quote that does not start its field is plain text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AfterQuote(int field, int quote)
    {
        for (int before = quote - 1; before > _bounds[field]; before--)
        {
            if (!IsBlank(_buffer[before]))
            {
                return quote + 1;
            }
        }

        Debug.Assert(IsPadded);
        int breaks = 0;
        for (int at = quote + 1; at < _end;)
        {
            uint marks = Marks(ref _buffer[at], Quote);
            at += BitOperations.TrailingZeroCount(marks);
            if (marks == 0 || at >= _end)
            {
                continue;
            }

            byte mark = _buffer[at];
            at++;
            byte following = _buffer[at];
            if (mark != Quote)
            {
                breaks += mark == '\r' && following == '\n' ? 0 : 1;
            }
            else if (following == Quote)
            {
                at++;
            }
            else
            {
                while (IsBlank(_buffer[at]))
                {
                    at++;
                }

                bool endsField = _buffer[at] == _delimiter || _buffer[at] is (byte)'\n' or (byte)'\r';
                if (!endsField)
                {
                    return Stray(field, quote);
                }

                _quotedBreaks += breaks;
                return at;
            }
        }

        return _hasAll ? Stray(field, quote) : NeedsMore;
    }

    private int Stray(int field, int quote)
    {
        if (StrayQuote == 0)
        {
            StrayQuote = field + 1;
        }

        return quote + 1;
    }

    private Encoding EncodingOf(ReadOnlySpan<byte> text) =>
        _codePage ?? (Utf8.IsValid(text) ? Encoding.UTF8 : CsvEncodings.Windows1252);

    private bool IsBlank(byte character) => character is (byte)' ' or (byte)'\t' && character != _delimiter;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<byte> Unquoted(ReadOnlySpan<byte> text)
    {
        text = text is [Quote, .., Quote] ? text : text.Trim(" \t"u8);
        if (text is not [Quote, .. var inner, Quote])
        {
            return text;
        }

        if (!inner.Contains(Quote))
        {
            return inner;
        }

        Span<byte> room = Room(ref _unquoted, inner.Length);
        int length = 0;
        for (int i = 0; i < inner.Length; i += inner[i] == Quote ? 2 : 1)
        {
            room[length++] = inner[i];
        }

        return room[..length];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<byte> Transcoded(ReadOnlySpan<byte> text, Encoding codePage)
    {
        if (Ascii.IsValid(text))
        {
            return text;
        }

        Span<char> characters = Room(ref _characters, text.Length);
        Span<byte> utf8 = Room(ref _transcoded, 3 * text.Length);
        return utf8[..Encoding.UTF8.GetBytes(characters[..codePage.GetChars(text, characters)], utf8)];
    }
}
