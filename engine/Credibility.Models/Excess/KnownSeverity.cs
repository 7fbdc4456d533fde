namespace Credibility.Models.Excess;

/// <summary>Straub's rule: where the severity is known, only the frequency is left to learn (Jewell 1990, 24 and 25).</summary>
/// <param name="law">A severity whose axis has the known parameter at 0.</param>
/// <param name="capture">K.</param>
internal sealed class KnownSeverity(ISeverity law, double capture)
{
    /// <summary>Q_K.</summary>
    public double Above { get; } = Math.Exp(law.At(0).LogAbove);

    /// <summary>m_K; not finite if a claim has no mean.</summary>
    public double MeanExcess
    {
        get
        {
            (double logCount, double logCost) = law.Price(0, new Layer(capture, double.PositiveInfinity));
            return Math.Exp(logCost - logCount);
        }
    }

    /// <summary>Q_L and R_L.</summary>
    public (double Count, double Cost) PerClaim(Layer layer)
    {
        (double logCount, double logCost) = law.Price(0, layer);
        return (Math.Exp(logCount), Math.Exp(logCost));
    }

    /// <summary>The credibility of r / T, and the forecast of λ. Nothing is divided by Q_K, which may be tiny.</summary>
    public (double Z, double Frequency) After(in Experience seen, double shape, double rate)
    {
        double exposed = seen.Years * Above;
        return (exposed / (rate + exposed), (shape + seen.Captured) / (rate + exposed));
    }
}
