using Credibility.Core;

namespace Credibility.Models.Crossed.Exact;

/// <summary>Which variances are estimated. The others keep the values of the start.</summary>
/// <param name="Within">The variance within cells.</param>
/// <param name="Between">Each factor's.</param>
/// <param name="Interaction">Those by level if the start has any, and otherwise the constant one.</param>
internal sealed record Unknowns(bool Within, bool[] Between, bool Interaction);

/// <summary>Where the search ended. Without convergence, that is the best point it reached.</summary>
internal sealed record RemlEstimate(Variances Variances, bool Converged, int Iterations);

/// <summary>Restricted maximum likelihood, or plain maximum likelihood if the mean is given.</summary>
internal static class CrossedReml
{
    /// <summary>The most variances that can be estimated; only an interaction by level has so many.</summary>
    public const int MaxUnknowns = 2000;

    /// <summary>
    /// If two factors have interaction variances by level, only their sums show in the data: the later factor's least is 0.
    /// A level without cells gets the average of the others.
    /// </summary>
    public static RemlEstimate Estimate(Cells cells, Variances start, Unknowns unknowns, double? mean)
    {
        (start, unknowns) = Prepared(cells, start, unknowns, mean);
        var components = new Components(cells, start, unknowns);
        if (components.Count > MaxUnknowns)
        {
            throw CredibilityException.Model(
                $"An interaction variance for each level makes {components.Count:N0} variances, and at most {MaxUnknowns:N0} "
                + "can be estimated. Let it differ by a factor with fewer levels, or give the variances.");
        }

        if (components.Count == 0)
        {
            return new RemlEstimate(start, Converged: true, Iterations: 0);
        }

        var likelihood = new Likelihood(cells, components, mean);
        Derivatives first = likelihood.At(components.Start) ?? throw ExactSolution.NoError();
        (double[] point, bool converged, int iterations) = InformationSearch.Minimise(likelihood, first);
        Variances found = components.At(point);
        if (unknowns.Interaction && found.InteractionByLevel is { } byLevel)
        {
            Settle(cells, byLevel);
        }

        return new RemlEstimate(found, converged, iterations);
    }

    /// <summary>Fixes at 0 what has no maximum elsewhere, and moves a start that has no likelihood.</summary>
    private static (Variances Start, Unknowns Unknowns) Prepared(Cells cells, Variances start, Unknowns unknowns, double? mean)
    {
        double[] between = [.. start.Between];
        bool[] estimated = [.. unknowns.Between];
        for (int factor = 0; factor < cells.Factors; factor++)
        {
            // A single level's effect cannot be told from an estimated mean.
            if (estimated[factor] && mean is null && !cells.Levels[factor].AsSpan().ContainsAnyExcept(cells.Levels[factor][0]))
            {
                (between[factor], estimated[factor]) = (0, false);
            }
        }

        (start, unknowns) = (start with { Between = between }, unknowns with { Between = estimated });
        bool interacts = unknowns.Interaction || start.Interaction > 0 || start.InteractionByLevel is not null;
        if (unknowns.Within && interacts && cells.WithinDegrees > 0 && cells.WithinSquares == 0)
        {
            (start, unknowns) = (start with { Within = 0 }, unknowns with { Within = false });
        }

        if (start.Within > 0)
        {
            return (start, unknowns);
        }

        double centre = mean ?? cells.Means.Average(), spread = cells.Means.Average(value => (value - centre) * (value - centre));
        double[]? Lifted(double[]? values) => values?.Select(value => value > 0 ? value : spread).ToArray();
        double within = (spread * cells.Weights.Average()) + (cells.WithinSquares / cells.Observations);
        Variances moved = unknowns switch
        {
            { Within: true } => start with { Within = within },
            { Interaction: false } => start,
            _ when start.InteractionByLevel is { } given => start with { InteractionByLevel = Array.ConvertAll(given, Lifted) },
            _ => start with { Interaction = start.Interaction > 0 ? start.Interaction : spread },
        };
        return (moved, unknowns);
    }

    private static void Settle(Cells cells, double[]?[] byLevel)
    {
        double moved = 0;
        int first = Array.FindIndex(byLevel, values => values is not null);
        for (int factor = cells.Factors - 1; factor >= 0; factor--)
        {
            if (byLevel[factor] is not { } values)
            {
                continue;
            }

            HashSet<int> seen = [.. cells.Levels[factor]];
            double average = seen.Order().Average(level => values[level]);
            double shift = factor == first ? moved : -seen.Min(level => values[level]);
            moved -= shift;
            for (int level = 0; level < values.Length; level++)
            {
                values[level] = (seen.Contains(level) ? values[level] : average) + shift;
            }
        }
    }
}
