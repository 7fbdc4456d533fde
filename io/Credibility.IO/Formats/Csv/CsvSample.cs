using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Values from all over a file: its first rows, and then rows ever further apart.</summary>
internal sealed class CsvSample(int width)
{
    private const int LongestValue = 100;
    private const int MaxValues = 400_000;

    /// <summary>A file of 50 million rows gives about 13 times this many.</summary>
    private readonly int _density = Math.Clamp(MaxValues / 16 / width, 1, 256);
    private readonly List<string>[] _values = [.. Enumerable.Range(0, width).Select(_ => new List<string>())];
    private readonly long[] _bytes = new long[width];

    /// <summary>The number of rows before the next that is wanted.</summary>
    public long Next { get; private set; }

    public void Add(CsvRows rows, long rowsBefore)
    {
        long rowsStoodFor = 1 + (rowsBefore / _density);
        for (int column = 0; column < width; column++)
        {
            _bytes[column] += rows.Field(column).Length * rowsStoodFor;
            if (rows.Field(column).Length is > 0 and <= LongestValue)
            {
                _values[column].Add(rows.Text(column));
            }
        }

        Next = rowsBefore + rowsStoodFor;
    }

    /// <summary>The mean length of each column's values.</summary>
    public int[] MeanBytes() => Array.ConvertAll(_bytes, bytes => (int)(bytes / Math.Max(Next, 1)));

    /// <summary>A column's values, but for its last, which may be that of the file's last row.</summary>
    public string[] Above(int column) => [.. _values[column].SkipLast(1)];

    public ColumnSample[] Columns(IEnumerable<string> names) =>
        [.. names.Zip(_values, (name, values) => new ColumnSample(name, values))];
}
