using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>A new risk has its nearest ancestor's forecast. Each level below that has walked unseen since the origin.</summary>
internal sealed class PoolPricing(StoredRun run) : NestedPricing(run, _ => (double.NaN, double.NaN), _ => Spreads(run))
{
    private const string Elapsed = "periods_since_origin";

    /// <summary>For <see cref="Fit.Collective"/>.</summary>
    public static Dictionary<string, double> Collective(BookPath path, PathGrid grid)
    {
        (double[] estimates, double[] errors) = path.Periods();
        return new() { ["premium"] = estimates[^1], ["mse"] = errors[^1], [Elapsed] = grid.Gaps.Sum() };
    }

    private static double[] Spreads(StoredRun run)
    {
        double elapsed = run.Collective.GetValueOrDefault(Elapsed, double.NaN);
        return [.. run.Variances("between").Zip(run.Variances("drift"), (between, drift) => between + (elapsed * drift))];
    }
}
