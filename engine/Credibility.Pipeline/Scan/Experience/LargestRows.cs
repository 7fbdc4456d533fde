namespace Credibility.Pipeline.Scan.Experience;

/// <summary>One measure of a used row, with its place in the book.</summary>
/// <param name="Risk">Whose it is.</param>
/// <param name="File">By its place among the inputs.</param>
/// <param name="Row">Counted from 1.</param>
/// <param name="Period">NaN if it has none.</param>
/// <param name="Weight">As read.</param>
/// <param name="Expected">Weight times any tariff.</param>
/// <param name="Loss">After any cap.</param>
internal readonly record struct LargeRow(
    RiskHash Risk, int File, long Row, double Period, double Weight, double Expected, double Loss);

/// <summary>One measure's rows with the largest losses or weights, of either sign. Of equal ones it keeps the first.</summary>
internal sealed class LargestRows(bool byWeight)
{
    public const int MaxRows = 64;

    private readonly List<LargeRow> _rows = [];

    public bool ByWeight => byWeight;

    /// <summary>Largest first.</summary>
    public IReadOnlyList<LargeRow> Rows => _rows;

    /// <summary>What a row must exceed to be kept.</summary>
    public double Threshold => _rows.Count < MaxRows ? 0 : SizeOf(_rows[^1]);

    /// <summary>Two for each measure: by loss, then by weight.</summary>
    public static LargestRows[] For(int measures) =>
        [.. Enumerable.Range(0, 2 * measures).Select(place => new LargestRows(byWeight: place % 2 == 1))];

    public double SizeOf(in LargeRow row) => Math.Abs(byWeight ? row.Weight : row.Loss);

    public void Add(in LargeRow row)
    {
        if (!(SizeOf(row) > Threshold))
        {
            return;
        }

        int place = _rows.Count;
        while (place > 0 && SizeOf(_rows[place - 1]) < SizeOf(row))
        {
            place--;
        }

        _rows.Insert(place, row);
        if (_rows.Count > MaxRows)
        {
            _rows.RemoveAt(MaxRows);
        }
    }
}
