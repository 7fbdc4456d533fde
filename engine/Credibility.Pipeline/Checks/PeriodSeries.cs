using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Checks;

/// <summary>One measure's totals in the periods that have weight. Many periods are gathered into fewer spans.</summary>
internal sealed class PeriodSeries
{
    private const int MaxSpans = 48;

    private readonly PeriodTotal[][] _spans;
    private readonly Dictionary<double, int> _spanOf = [];
    private readonly CheckedMeasure _measure;

    /// <param name="measure">The measure.</param>
    /// <param name="periods">In order, all known, and all numbers or all dates.</param>
    public PeriodSeries(CheckedMeasure measure, IEnumerable<PeriodTotal> periods)
    {
        _measure = measure;
        PeriodTotal[] weighted = [.. periods.Where(period => period.Measures[measure.Number].Expected > 0)];
        int length = Math.Max((weighted.Length + MaxSpans - 1) / MaxSpans, 1);

        // Counted from the end, so that it is not the latest span that is short.
        _spans = [.. Enumerable.Reverse(weighted).Chunk(length).Select(span => Enumerable.Reverse(span).ToArray()).Reverse()];
        foreach ((int span, PeriodTotal[] members) in _spans.Index())
        {
            Array.ForEach(members, period => _spanOf[period.Period.Value] = span);
        }

        PeriodTotal[] totals = [.. _spans.Select(span => PeriodTotal.Sum(span[0].Period, span, measure.Experience.Measures))];
        Sums = [.. totals.Select(total => total.Measures[measure.Number])];
        Ratios = [.. Sums.Select(sums => sums.Loss / sums.Expected)];
        RowWeights = [.. totals.Select(total => total.Measures[measure.Number].Weight / total.Rows)];
    }

    public int Count => _spans.Length;

    /// <summary>The first span may have fewer.</summary>
    public int PeriodsInSpan => _spans[^1].Length;

    public MeasureSums[] Sums { get; }

    /// <summary>Loss over weight, or over what the tariff expects.</summary>
    public double[] Ratios { get; }

    /// <summary>The mean weight of a row.</summary>
    public double[] RowWeights { get; }

    /// <summary>Null for a row of none of them.</summary>
    public int? SpanOf(in SampledRow row)
    {
        PeriodValue period = PeriodValue.Of(row.Period, _spans[0][0].Period.IsDate).StartOf(_measure.Job.PeriodUnit);
        return _spanOf.TryGetValue(period.Value, out int span) ? span : null;
    }

    public PeriodValue First(int span) => _spans[span][0].Period;

    public PeriodValue Last(int span) => _spans[span][^1].Period;

    /// <summary>Such as <c>2024</c>, or <c>2019 to 2023</c>.</summary>
    public string Name(int first, int last) => First(first) == Last(last) ? $"{First(first)}" : $"{First(first)} to {Last(last)}";

    public string Name(int span) => Name(span, span);

    /// <summary>Names some spans, which are in order.</summary>
    public string Name(IReadOnlyList<int> spans)
    {
        const int MaxNamed = 4;
        if (spans[^1] - spans[0] == spans.Count - 1)
        {
            return Name(spans[0], spans[^1]);
        }

        return string.Join(", ", spans.Take(MaxNamed).Select(span => Name(span))) + (spans.Count > MaxNamed ? " and others" : "");
    }

    public double Ratio(IEnumerable<int> spans)
    {
        MeasureSums sums = spans.Aggregate(default(MeasureSums), (sum, span) => sum + Sums[span]);
        return sums.Loss / sums.Expected;
    }

    /// <summary>The exponential trend in the first spans that matches their losses' total and mean time.</summary>
    /// <returns>The growth of its logarithm from span to span, and its value in every span and in the next.</returns>
    public (double Slope, double[] Fitted) Trend(int spans)
    {
        const double MaxSlope = 3;
        const int Halvings = 50;
        double loss = Sums.Take(spans).Sum(sums => sums.Loss);
        double meanTime = Enumerable.Range(0, spans).Sum(span => span * Sums[span].Loss) / loss;
        (double low, double high) = (-MaxSlope, MaxSlope);
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            bool isTooFlat = Expected(middle, span => span) / Expected(middle, _ => 1) < meanTime;
            (low, high) = isTooFlat ? (middle, high) : (low, middle);
        }

        double start = loss / Expected(low, _ => 1);
        return (low, [.. Enumerable.Range(0, Count + 1).Select(span => start * Math.Exp(low * span))]);

        double Expected(double slope, Func<int, double> factor) =>
            Enumerable.Range(0, spans).Sum(span => factor(span) * Sums[span].Expected * Math.Exp(slope * span));
    }
}
