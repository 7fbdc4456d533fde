using Credibility.Core.Contracts;

namespace Credibility.Models.Crossed;

/// <summary>
/// A cell without rows has the mean and the effects of its known levels. The results lack the covariances of those effects'
/// errors, so the mse is known only where there is one of them.
/// </summary>
internal sealed class CrossedPricing(StoredRun run) : Pricing(run)
{
    private readonly double _mean = StatedMeans.Usual(run.Parameters, measure: 0) ?? double.NaN;

    // Each factor's, and then any interaction's.
    private readonly double[] _between = run.Variances("between");
    private readonly bool _variesByLevel = run.Parameters.ContainsKey(LevelInteractions.Key);

    public override void PriceNew(Ancestors ancestors, Span<double> figures)
    {
        figures[Premium] = _mean;
        figures[Mse] = ancestors.Count == 1 && !_variesByLevel ? 0 : double.NaN;
        for (int term = 0; term < _between.Length; term++)
        {
            if (term < ancestors.IsKnown.Length && ancestors.IsKnown[term])
            {
                figures[Premium] += ancestors[term][Premium] - _mean;
                figures[Mse] += ancestors[term][Mse];
            }
            else
            {
                figures[Mse] += _between[term];
            }
        }
    }
}
