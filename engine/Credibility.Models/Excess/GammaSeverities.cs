namespace Credibility.Models.Excess;

/// <summary>A gamma law that is cut off below. Its axis is the log of the distance from the cut-off, which has no end.</summary>
internal sealed record GammaPrior(double Shape, double Rate, double Cutoff)
{
    private const double Furthest = 200;

    private readonly double _logCentre = Math.Log(Math.Max((Shape / Rate) - Cutoff, Math.Sqrt(Shape) / Rate));

    /// <summary>One whose axis has this value at 0.</summary>
    public static GammaPrior Around(double value) => new(1, 1 / value, 0);

    public static bool Reaches(double place) => place < Furthest;

    /// <summary>The parameter and its log, which keeps its digits where the parameter itself is too small for that.</summary>
    public (double Value, double Log) At(double place)
    {
        double value = Cutoff + Math.Exp(_logCentre + place);
        return (value, Cutoff > 0 ? Math.Log(value) : _logCentre + place);
    }

    public double LogDensity(double place) =>
        ((Shape - 1) * (At(place).Log - _logCentre)) - (Rate * Math.Exp(_logCentre + place)) + place;
}

/// <summary>Exponential claims, whose rate has a gamma prior. So many of their moments are needed.</summary>
internal sealed class ExponentialSeverity(GammaPrior prior, double capture, int moments) : ISeverity
{
    public ISeverity? Unlimited => prior.Shape > 1 || prior.Cutoff > 0 ? new ExponentialSeverity(prior, capture, 1) : null;

    public bool Reaches(double place) => GammaPrior.Reaches(place);

    public SeverityPoint At(double place)
    {
        (double rate, double log) = prior.At(place);
        double below = Math.Log(capture) + log + Logs.MeanDecay(capture * rate);
        double growth = moments * Math.Max(prior.At(0).Log - log, 0);
        return new(prior.LogDensity(place), -capture * rate, below, log, -rate, -log, -2 * log, growth);
    }

    public (double LogCount, double LogCost) Price(double place, Layer layer)
    {
        (double rate, double log) = prior.At(place);
        double count = -layer.Retention * rate;
        double paid = double.IsFinite(layer.Limit) ? Math.Log(layer.Limit) + Logs.MeanDecay(layer.Limit * rate) : -log;
        return (count, count + paid);
    }

    public double Statistic(double claims, double excess, double logs) => excess + (claims * capture);
}

/// <summary>Claims with P(claim > x) = (least / x)^α, whose index α has a gamma prior.</summary>
internal sealed class ParetoSeverity(GammaPrior prior, double least, double capture) : ISeverity
{
    public ISeverity? Unlimited => prior.Cutoff > 1 ? this : null;

    public bool Reaches(double place) => GammaPrior.Reaches(place);

    public SeverityPoint At(double place)
    {
        (double index, double log) = prior.At(place);
        double span = Math.Log(capture / least), mean = Math.Log(capture / (index - 1));
        double below = Math.Log(span) + log + Logs.MeanDecay(span * index);
        return new(prior.LogDensity(place), -span * index, below, log, -index, mean, (2 * mean) + log - Math.Log(index - 2), 0);
    }

    public (double LogCount, double LogCost) Price(double place, Layer layer)
    {
        double index = prior.At(place).Value, count = -index * Math.Log(layer.Retention / least);
        double span = Math.Log(1 + (layer.Limit / layer.Retention));
        return (count, count + (double.IsFinite(span)
            ? Math.Log(layer.Retention * span) + Logs.MeanDecay((index - 1) * span)
            : Math.Log(layer.Retention / (index - 1))));
    }

    public double Statistic(double claims, double excess, double logs) => logs - (claims * Math.Log(least));
}
