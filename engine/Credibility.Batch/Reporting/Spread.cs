namespace Credibility.Batch.Reporting;

/// <summary>The finite values of a sample in order, and axes that suit them.</summary>
internal sealed class Spread
{
    private readonly double[] _sorted;

    public Spread(double[] values, double above = double.NegativeInfinity)
    {
        _sorted = new double[values.Length];
        foreach (double value in values)
        {
            if (value > above && double.IsFinite(value))
            {
                _sorted[Count++] = value;
            }
        }

        Array.Sort(_sorted, 0, Count);
    }

    public int Count { get; }

    public double Median => Count == 0 ? double.NaN : (_sorted[Count / 2] + _sorted[(Count - 1) / 2]) / 2;

    /// <summary>The least but for one value in 200, so that a few extremes do not squeeze the rest into a corner.</summary>
    public double Low => Count == 0 ? 0 : _sorted[Count / 200];

    public double High => Count == 0 ? 1 : _sorted[Count - 1 - (Count / 200)];

    /// <summary>Logarithmic if the values are positive and far apart.</summary>
    public Axis SizeAxis(string title) => Low > 0 && High > 30 * Low
        ? Axis.Logarithmic(title + " (log scale)", Low, High)
        : Axis.Linear(title, Low, High);

    public Chart Histogram(string title)
    {
        var across = Axis.Linear(title, Low, High);
        double[] shares = new double[(across.Ticks.Length - 1) * (Count > 1000 ? 8 : 4)];
        double start = across.Ticks[0], width = (across.Ticks[^1] - start) / shares.Length, most = 0;
        for (int i = 0; i < Count; i++)
        {
            if (across.Place(_sorted[i]) is >= 0 and <= 1 and double place)
            {
                int bin = Math.Min((int)(place * shares.Length), shares.Length - 1);
                shares[bin] += 1.0 / Count;
                most = Math.Max(most, shares[bin]);
            }
        }

        var chart = new Chart(across, Axis.Linear("share of risks", 0, most, percent: true));
        for (int bin = 0; bin < shares.Length; bin++)
        {
            chart.Box(start + ((bin + 0.05) * width), start + ((bin + 0.95) * width), 0, shares[bin], Chart.Blue);
        }

        return chart;
    }
}
