using System.Globalization;
using Credibility.IO;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Batch.Inspecting;

/// <summary>What the first rows of a column give when it is read in one way: as keys, or as numbers and dates.</summary>
/// <param name="Values">The first few that differ.</param>
/// <param name="Unreadable">The first text that is no number.</param>
/// <param name="Refusal">Why it cannot be read in this way.</param>
/// <param name="Opens">False if it was refused for its type, its encoding or a value beyond the limits: no damage.</param>
internal sealed record Sample(string[] Values, string? Unreadable = null, string? Refusal = null, bool Opens = true);

/// <summary>Reads the first rows of every column of a file.</summary>
internal sealed class ColumnSampler(ITableFile file, CancellationToken cancellation)
{
    private const int Shown = 3;
    private const int MaxCells = 1 << 18;

    /// <summary>The rows of a batch of all the columns.</summary>
    public int BatchRows { get; } = Math.Clamp(MaxCells / Math.Max(file.Columns.Count, 1) / 64 * 64, 64, 1024);

    /// <summary>Whether to read on to the last row, to find the columns that are refused only further down.</summary>
    public bool ReadsAll { get; init; }

    /// <summary>Whether a sound file has something in one column that cannot be read. A job need not name that column.</summary>
    public static bool IsUnsupported(InputException refusal) => refusal.InnerException is NotSupportedException;

    public Sample[] Read(bool asKeys) => Read([.. Enumerable.Range(0, file.Columns.Count)], asKeys);

    private static Sample Keys(KeyColumn column, int rows, KeyType type) => new(
    [
        .. Enumerable.Range(0, rows).Where(row => !column[row].IsMissing)
            .Select(row => KeyText.ToString(column[row], type)).Distinct().Take(Shown),
    ]);

    private static Sample Numbers(NumberColumn column, int rows) => new(
        [
            .. column.Values.Take(rows).Where(value => !double.IsNaN(value)).Distinct().Take(Shown).Select(
                value => column.HoldsDates
                ? KeyText.ToString(Key.FromInteger((long)value), KeyType.Date)
                : value.ToString("G12", CultureInfo.InvariantCulture)),
        ],
        column.Unreadable.Count == 0 ? null : column.Unreadable[column.Unreadable.Keys.Min()]);

    /// <summary>
    /// One column that is refused spoils a request, so such a request is halved until that column stands alone.
    /// </summary>
    private Sample[] Read(int[] columns, bool asKeys)
    {
        cancellation.ThrowIfCancellationRequested();
        if (columns.Length == 0 || file.Slices.Count == 0)
        {
            return [.. columns.Select(_ => new Sample([]))];
        }

        bool opens = false;
        try
        {
            using ISliceReader reader = file.OpenReader(asKeys
                ? new([.. columns.Select(column => new KeyRequest(column, file.Columns[column].KeyType == KeyType.Text))], [])
                : new([], [.. columns.Select(column => new NumberRequest(column, AllowDates: true))]));
            opens = true;
            int keys = asKeys ? columns.Length : 0;
            using var batch = new ColumnBatch(keys, columns.Length - keys, BatchRows);
            for (int slice = 0; slice < file.Slices.Count; slice++)
            {
                reader.Start(slice);
                reader.Read(batch);
                if (batch.Rows > 0)
                {
                    break;
                }
            }

            Sample[] samples =
            [
                .. columns.Select((column, i) =>
                    asKeys ? Keys(batch.Keys[i], batch.Rows, file.Columns[column].KeyType)
                        : Numbers(batch.Numbers[i], batch.Rows)),
            ];
            if (ReadsAll)
            {
                ReadThrough(reader, batch);
            }

            return samples;
        }
        catch (InputException refusal)
        {
            return columns.Length == 1
                ? [new Sample([], Refusal: refusal.Message, Opens: opens && !IsUnsupported(refusal))]
                : [.. Read(columns[..(columns.Length / 2)], asKeys), .. Read(columns[(columns.Length / 2)..], asKeys)];
        }
    }

    private void ReadThrough(ISliceReader reader, ColumnBatch batch)
    {
        for (int slice = 0; slice < file.Slices.Count; slice++)
        {
            reader.Start(slice);
            while (reader.Read(batch))
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }
}
