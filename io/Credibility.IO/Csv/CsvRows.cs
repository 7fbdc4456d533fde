using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;

namespace Credibility.IO.Csv;

/// <summary>Walks the rows of a CSV file, refusing any whose fields cannot be told apart for certain.</summary>
internal sealed class CsvRows : IDisposable
{
    private const int BufferBytes = 64 * 1024;

    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);

    private readonly string _path;
    private readonly StreamReader _text;
    private SepReader? _reader;
    private byte[] _field = new byte[256];
    private bool _rowHasQuotes;
    private long _row = -1;

    /// <summary>Opens the file and reads its header.</summary>
    public CsvRows(string path)
    {
        _path = path;
        _text = OpenText(path);
        try
        {
            if (!_text.BaseStream.CanSeek)
            {
                throw new InputException($"{path} is a pipe or a device. Save its contents to a file, and name that.");
            }

            Header = Advance()
                ? [.. Enumerable.Range(0, Reader.Current.ColCount).Select(column => Encoding.UTF8.GetString(Field(column)))]
                : throw new InputException($"{path} is empty. A CSV file starts with a row of column names.");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string[] Header { get; }

    public long FileBytes => _text.BaseStream.Length;

    /// <summary>The characters in the current row, without its line end.</summary>
    public int Length => Reader.Current.Span.Length;

    // Sep starts to read when it is made, so it is made where errors in the text are caught.
    // Its own unescaping would hide a stray quote, which joins rows without a trace.
    private SepReader Reader => _reader ??=
        new SepReaderOptions(new Sep(',')) { HasHeader = false, DisableColCountCheck = true }.From(_text);

    private string Place => _row == 0 ? $"{_path}, header" : $"{_path}, row {_row} (line {Reader.Current.LineNumberFrom})";

    /// <summary>Moves to the next row that is not a blank line.</summary>
    public bool MoveNext()
    {
        if (!Advance())
        {
            return false;
        }

        int fields = Reader.Current.ColCount;
        return fields == Header.Length ? true : throw WrongFieldCount(fields);
    }

    /// <summary>A field of the current row as UTF-8, without its quotes. It is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Field(int column)
    {
        ReadOnlySpan<char> text = Reader.Current[column].Span;
        int mostBytes = 3 * text.Length;
        if (_field.Length < mostBytes)
        {
            _field = new byte[2 * mostBytes];
        }

        if (!_rowHasQuotes || text is not ['"', ..])
        {
            return _field.AsSpan(0, Encoding.UTF8.GetBytes(text, _field));
        }

        int length = 0;
        text = text[1..^1];
        for (int quote; (quote = text.IndexOf('"')) >= 0; text = text[(quote + 2)..])
        {
            length += Encoding.UTF8.GetBytes(text[..(quote + 1)], _field.AsSpan(length));
        }

        return _field.AsSpan(0, length + Encoding.UTF8.GetBytes(text, _field.AsSpan(length)));
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _text.Dispose();
    }

    private static StreamReader OpenText(string path)
    {
        try
        {
            return new StreamReader(path, StrictUtf8, detectEncodingFromByteOrderMarks: false, BufferBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be opened: {error.Message}", error);
        }
    }

    private static bool IsWellQuoted(ReadOnlySpan<char> field)
    {
        if (field is not ['"', ..])
        {
            // Quotes within a bare field are plain text, unless they made it swallow a separator or a line end.
            return !field.ContainsAny(',', '\r', '\n');
        }

        return field is [_, .. var inner, '"'] && inner.Count('"') == 2 * inner.Count("\"\"");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Advance()
    {
        try
        {
            do
            {
                if (!Reader.MoveNext())
                {
                    return false;
                }
            }
            while (Length == 0);
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException($"{_path} is not UTF-8 text. Save it as \"CSV UTF-8\", or as Parquet.", error);
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"{_path}, row {_row + 1} is too long. Look for a quote that is not closed.", error);
        }

        _row++;
        SepReader.Row row = Reader.Current;
        _rowHasQuotes = row.Span.Contains('"');
        for (int column = 0; _rowHasQuotes && column < row.ColCount; column++)
        {
            if (!IsWellQuoted(row[column].Span))
            {
                throw StrayQuote(column);
            }
        }

        return true;
    }

    private InputException WrongFieldCount(int fields) => new(
        $"{Place}: the header has {Header.Length} fields, but this row has {fields}. " + (fields > Header.Length
            ? "Put quotes around a value that holds a comma."
            : "Keep the comma where a value is empty, and check that the file is complete."));

    private InputException StrayQuote(int column) => new(
        $"{Place}: field {column + 1} has a quote out of place. Put quotes around the whole value, and double those inside it.");
}
