namespace Credibility.IO.Formats.Csv;

/// <summary>Lines that are notes below the table if the file ends with them, and otherwise rows or faults.</summary>
/// <param name="RowsAbove">The rows of the table before it.</param>
/// <param name="Line">Where it starts.</param>
/// <param name="Text">The start of its first line.</param>
internal sealed record CsvFooter(long RowsAbove, long Line, string Text)
{
    public const int MaxLines = 100;

    private const int QuotedBytes = 60;

    public int Lines { get; set; }

    /// <summary>What is wrong with the first of its lines that cannot be a row.</summary>
    public InputException? Fault { get; set; }

    /// <summary>A footer that starts at the current row, unless that is more likely a row that is damaged or cut short.</summary>
    /// <param name="rows">The file.</param>
    /// <param name="rowsAbove">The rows so far.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="isSetOff">Whether an empty row comes before it.</param>
    public static CsvFooter? StartingAt(CsvRows rows, long rowsAbove, int width, bool isSetOff)
    {
        bool isAlone = rows.IsEmptyFrom(1);
        ReadOnlySpan<byte> first = rows.Field(0);
        bool isNote = first is [(byte)'(' or (byte)'*' or (byte)'#', ..] || first.IndexOf(": "u8) >= 0;
        bool isFooter = rowsAbove > 0 && (isNote || (rows.Fields < width
            ? (isSetOff || isAlone) && (rows.HasLineEnd || (isAlone && first.Contains((byte)' ')))
            : isSetOff && isAlone));
        return isFooter
            ? new(rowsAbove, rows.Line, rows.Decode(rows.Raw[..Math.Min(rows.Raw.Length, QuotedBytes)]).ReplaceLineEndings(" "))
            : null;
    }

    public string Warning(string path) =>
        $"{path}: {(Lines == 1 ? $"line {Line} is" : $"the {Lines} lines from line {Line} are")} taken for a footer and not "
        + $"read: '{Text}'. If that is a row, check that the file is complete.";
}
