namespace Credibility.IO.Formats.Csv;

/// <summary>Tells the zero bytes that databases write for empty text or as padding from those of a damaged file.</summary>
internal sealed class ZeroBytes(CsvSource source)
{
    /// <summary>A crash or a failed copy leaves whole sectors of zeros, which may stand for many rows.</summary>
    private static readonly byte[] s_sector = new byte[512];

    private readonly Dictionary<int, long> _firstLines = [];

    public static bool AreIn(CsvRows rows) => !rows.IsPlainAscii && rows.Raw.Contains((byte)0);

    public static InputException NotText(CsvSource source, long line) => new(
        $"{source.Path} is not text: line {line} has a zero byte. Give CSV, .xlsx or Parquet, or name the encoding with "
        + "--encoding. If the file is damaged, copy or export it again.");

    /// <summary>Notes the columns in which the row has one.</summary>
    /// <exception cref="InputException">They stand where rows were lost.</exception>
    public void Note(CsvRows rows)
    {
        if (rows.Raw.IndexOf(s_sector) >= 0 || (!rows.HasLineEnd && rows.Raw is [.., 0, 0]))
        {
            throw NotText(source, rows.Line);
        }

        for (int column = 0; column < rows.Fields; column++)
        {
            if (rows.Field(column).Contains((byte)0))
            {
                _firstLines.TryAdd(column, rows.Line);
            }
        }
    }

    /// <summary>No one sees a zero byte in a key, so it would split a risk in silence.</summary>
    public void RequireNoneInKey(int column, string name)
    {
        if (_firstLines.TryGetValue(column, out long line))
        {
            throw new InputException($"{source.Path}, line {line} has a zero byte in the key '{name}'. "
                + "Export that column without zero bytes, or name another.");
        }
    }
}
