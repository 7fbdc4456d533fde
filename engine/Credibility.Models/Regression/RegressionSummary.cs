using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>
/// A fit as people read it. Variances are those of the premium and the slopes: an intercept in year 0 would show nothing but
/// the slope's variance, and a correlation of −1.
/// </summary>
internal sealed class RegressionSummary(VectorSettings given, Design design, VectorSweep sweep, Coordinate[] at)
{
    private readonly double[] _point = [.. at.Select(coordinate => coordinate.Value)];

    /// <param name="scales">See <see cref="Covariates.Scales"/>.</param>
    /// <param name="periods">The book's.</param>
    public IReadOnlyList<SummaryTable> Tables(string[] scales, Periods? periods)
    {
        string[] slopes = [.. scales.Select((scale, j) => given.Names[j + 1] + scale switch
        {
            Covariates.NumberScale => " slope",
            Covariates.DateScale => " slope, a day",
            _ => " slope, a year",
        })];
        VectorSettings shown = given with { Names = ["premium", .. slopes] };
        return
        [
            Point(scales, periods),
            CollectiveLine(slopes),
            .. VectorSummary.Between(shown, CentredBetween.About(design, _point, sweep.Variances.Between)),
            new(["mean credibility", .. shown.Names], [.. given.Levels.Select(MeanCredibility)]),
        ];
    }

    private SummaryTable Point(string[] scales, Periods? periods)
    {
        return new(["covariate", "book's mean", "rated at", "source"], [.. at.Select(Row)]);

        // As text, since a year is no quantity to group by thousands.
        SummaryCell[] Row(Coordinate coordinate, int j) =>
        [
            given.Names[j + 1],
            RatingPoint.Format(design.Centre[j], scales[j], periods) ?? FormattableString.Invariant($"{design.Centre[j]:G8}"),
            coordinate.Date ?? FormattableString.Invariant($"{coordinate.Value:G12}"),
            coordinate.Source,
        ];
    }

    private SummaryTable CollectiveLine(string[] slopes)
    {
        Collective collective = sweep.Collective;
        Vector<double> mean = given.CollectiveIn(design.Basis, sweep), row = design.Row(_point);
        Matrix<double> mse = design.Basis.VarianceToUser(collective.Mse);
        bool isKnown = given is { Mean: not null, MeanVariance: null };
        return new SummaryTable(
            ["collective", "value", "standard error", "source"],
            [
                Row("premium", design.Height(_point) + (row * collective.Mean), row * collective.Mse * row),
                .. slopes.Prepend(Covariates.Intercept).Select((name, j) => Row(name, mean[j], mse[j, j])),
                ["within variance", sweep.Variances.Within[0, 0], default, VectorSummary.Source(given.Within)],
            ]);

        SummaryCell[] Row(string name, double value, double error) =>
            [name, value, isKnown ? default(SummaryCell) : Math.Sqrt(Math.Max(error, 0)), VectorSummary.MeanSource(given)];
    }

    /// <summary>The share of each between variance that a node's own rows explain, Λ G′ Λ over Λ, on average.</summary>
    private SummaryCell[] MeanCredibility(string name, int level)
    {
        PooledLevel nodes = sweep.Levels[level];
        Matrix<double> outward = design.Outward(_point), between = sweep.Variances.Between[level];
        Vector<double> whole = Symmetric.Sandwich(outward, between).Diagonal();
        Matrix<double> information = nodes.Information / Math.Max(nodes.Observed, 1);
        Vector<double> explained = Symmetric.Sandwich(outward * between, information).Diagonal();
        return [name, .. whole.Select((variance, j) => Share(variance > 0 ? explained[j] / variance : 0))];
    }

    private static SummaryCell Share(double share) => FormattableString.Invariant($"{share:0.000}");
}
