using Credibility.Core.Contracts;
using Credibility.Models.ClaimFunctions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Semilinear;

/// <summary>A semilinear fit as people read it.</summary>
internal static class SemilinearSummary
{
    /// <summary>De Vylder's function on each bin. With so many observations, a premium is its average over them.</summary>
    public static double[] OptimalFunction(SemilinearStructure structure, int count)
    {
        Vector<double> multipliers = new Components(structure).Multipliers(count);
        double first = structure.Mean - (multipliers * structure.Means);
        return [first, .. multipliers.Select(multiplier => first + multiplier)];
    }

    /// <summary>Without a <paramref name="search"/>, everything was given.</summary>
    public static IEnumerable<SummaryTable> Tables(
        Predictors predictors, SemilinearStructure structure, SemilinearSearch? search, int count)
    {
        string source = search is null ? "given" : "estimated";
        bool isRaised = structure.Variance > search?.Best.Structure.Variance * (1 + 1e-9);
        List<IReadOnlyList<SummaryCell>> rows =
        [
            ["collective mean", structure.Mean, source],
            ["variance of true means", structure.Variance, isRaised ? "raised to fit the covariances" : source],
        ];
        if (predictors.Trims)
        {
            rows.Add(["trimming point", predictors.Points[0], TrimSource(search)]);
            rows.Add(["trimmed mean", structure.Means[0], source]);
        }

        yield return new(["parameter", "value", "source"], rows);
        if (!predictors.Trims)
        {
            yield return Bins(predictors.Points, structure, count);
        }

        if (search is not null)
        {
            yield return Errors(search);
        }
    }

    private static string TrimSource(SemilinearSearch? search) => search switch
    {
        not null when ReferenceEquals(search.Best, search.Untrimmed) => "the largest claim, so no trimming",
        { Candidates.Count: > 1 } => "least mse",
        _ => "given",
    };

    private static string Describe(Predictors predictors) =>
        predictors.Trims ? $"trimmed at {FunctionSettings.Show(predictors.Points[0])}" : "in bins";

    private static SummaryTable Bins(double[] edges, SemilinearStructure structure, int count)
    {
        double[] shares = [1 - structure.Means.Sum(), .. structure.Means];
        return new(
            ["bin", "share", $"function for {count} observation{(count == 1 ? "" : "s")}"],
            [.. OptimalFunction(structure, count).Select(IReadOnlyList<SummaryCell> (value, bin) =>
            [
                bin < edges.Length ? $"up to {FunctionSettings.Show(edges[bin])}" : $"above {FunctionSettings.Show(edges[^1])}",
                shares[bin],
                value,
            ])]);
    }

    private static SummaryTable Errors(SemilinearSearch search) => new(
        ["claims", "average mse", ""],
        [.. search.Candidates.Union([search.Untrimmed]).Select(IReadOnlyList<SummaryCell> (candidate) =>
        [
            candidate == search.Untrimmed ? "untrimmed" : Describe(candidate.Predictors),
            Math.Max(0, search.Structure.Variance - candidate.Explained),
            candidate == search.Best ? "used" : "",
        ])]);
}
