using System.Globalization;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Jobs;

/// <summary>A book's distinct periods as its column holds them, in rising order, with the rows of each.</summary>
/// <param name="Values">Numbers, or days from 1970.</param>
/// <param name="Rows">For each value.</param>
/// <param name="AreDates">Whether the values are days.</param>
internal sealed record PeriodList(double[] Values, long[] Rows, bool AreDates)
{
    public int Count => Values.Length;

    public PeriodList this[Range range] => new(Values[range], Rows[range], AreDates);

    public string Span => Count == 1 ? Format(Values[0]) : $"{Format(Values[0])} to {Format(Values[^1])}";

    /// <summary>From each period to the next.</summary>
    public double[] Gaps() => [.. Values.Skip(1).Zip(Values, (later, earlier) => later - earlier)];

    public string Format(double value) => AreDates
        ? KeyText.ToString(Key.FromInteger((long)value), KeyType.Date)
        : value.ToString("G15", CultureInfo.InvariantCulture);
}
