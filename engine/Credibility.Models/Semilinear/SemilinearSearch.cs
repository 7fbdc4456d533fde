using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.Models.ClaimFunctions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Semilinear;

/// <summary>Some predictors with their moments, and what they take off the mse on average over the risks.</summary>
internal sealed record Candidate(Predictors Predictors, SemilinearStructure Structure, double Explained)
{
    /// <summary>Whether trimmed claims were estimated to fall as a risk's mean rises, and so were denied credibility.</summary>
    public bool WasContrary { get; init; }
}

/// <summary>Chooses the trimming point or settles the bins, and fits the model to them.</summary>
internal sealed class SemilinearSearch
{
    /// <summary>With fewer, the noise in the estimates tends to outweigh what the functions gain.</summary>
    private const int RisksPerFunction = 30;

    /// <summary>Higher powers put more of a grid in the tail.</summary>
    private const int TrimPower = 3, BinPower = 2;

    private readonly Book _book;
    private readonly Observations _observations;
    private readonly List<Finding> _warnings = [];

    /// <param name="book">Of one level.</param>
    /// <param name="observations">The book's.</param>
    /// <param name="trims">Whether the grid holds trimming points, and not the edges of bins.</param>
    /// <param name="given">The grid; null to take it from the book.</param>
    /// <param name="points">The size of a grid from the book.</param>
    public SemilinearSearch(Book book, Observations observations, bool trims, double[]? given, int points)
    {
        (_book, _observations) = (book, observations);
        observations.RequireEstimable();
        double[] grid = given ?? [.. Quantiles.Grid(observations, points, trims ? TrimPower : BinPower).Distinct()];
        Untrimmed = Try(new Predictors(Trims: true, [observations.Max]));
        Candidates = trims ? Trimmings(grid, given is not null) : [Try(Bins(grid, given is not null))];
        Best = Candidates.MaxBy(candidate => candidate.Explained)!;
        Structure = Finish();
    }

    /// <summary>Bühlmann's model, to compare with.</summary>
    public Candidate Untrimmed { get; }

    public IReadOnlyList<Candidate> Candidates { get; }

    public Candidate Best { get; }

    /// <summary>The best candidate's, ready for rating.</summary>
    public SemilinearStructure Structure { get; }

    public IReadOnlyList<Finding> Warnings => _warnings;

    private Candidate Try(Predictors predictors)
    {
        SemilinearStructure structure = SemilinearEstimation.Moments(_book, predictors.Functions);
        if (predictors.Trims && structure.Covariances[0] < 0)
        {
            // One large claim among small ones is enough for this, and every further claim would then lower a premium.
            return new(predictors, structure with { Covariances = CreateVector.Dense<double>(1) }, 0) { WasContrary = true };
        }

        var components = new Components(structure);
        double explained = _observations.Lengths.Sum(each => each.Risks * components.Explained(each.Length));
        return new(predictors, structure, explained / _observations.Risks);
    }

    private Candidate[] Trimmings(double[] grid, bool isGiven)
    {
        double[] useful = [.. grid.Where(point => point > _observations.Min)];
        if (!isGiven)
        {
            return [.. useful.Where(point => point < _observations.Max).Select(point => Try(new(true, [point]))), Untrimmed];
        }

        if (useful.Length < grid.Length)
        {
            string finding = $"Trimming at {FunctionSettings.Show(grid.Except(useful))} makes every observation the same, since "
                + $"the least is {FunctionSettings.Show(_observations.Min)}.";
            _warnings.Add(useful.Length > 0
                ? new Finding(ModelCodes.GridPoint, $"{finding} That part of the grid is left out.")
                : throw CredibilityException.Model($"{finding} Give a higher point, or leave out --trim and --grid."));
        }

        return [.. useful.Select(point => Try(new(true, [point])))];
    }

    /// <summary>An empty bin joins the next, or at the top the one before, so that another book's values all have one.</summary>
    private Predictors Bins(double[] grid, bool isGiven)
    {
        long[] counts = _observations.CountBins(grid);
        double[] edges = [.. grid.Where((edge, bin) => counts[bin] > 0 && edge < _observations.Max)];
        if (edges.Length == 0)
        {
            throw CredibilityException.Model("All observations fall in one bin. Give --grid a point between "
                + $"{FunctionSettings.Show(_observations.Min)} and {FunctionSettings.Show(_observations.Max)}.");
        }

        if (isGiven && edges.Length < grid.Length)
        {
            _warnings.Add(new Finding(
                ModelCodes.GridPoint,
                $"Empty bins were joined to their neighbours, which drops {FunctionSettings.Show(grid.Except(edges))} "
                + "from the grid."));
        }

        return new(Trims: false, edges);
    }

    private SemilinearStructure Finish()
    {
        SemilinearStructure found = Best.Structure;
        var components = new Components(found);
        int longest = _observations.Lengths[^1].Length;
        _warnings.AddRange(CheckComponents(components, longest));

        // A share near 0 makes the least variance absurd. True means cannot vary more than the risks' own means do.
        double ofOwnMeans = found.Variance + (Untrimmed.Structure.Within[0, 0] * _observations.Risks / _observations.Count);
        double least = Math.Min(SemilinearEstimation.MinVariance(components, longest), ofOwnMeans);
        double variance = Math.Max(found.Variance, Math.Max(least, components.Explained(longest)));
        return SemilinearEstimation.Balance(
            _book, Best.Predictors.Functions, found with { Variance = variance }, _observations.Count);
    }

    private IEnumerable<Finding> CheckComponents(Components components, int longest)
    {
        double chance = ExplainedByChance(components.Size);
        if (Best.Explained == 0)
        {
            yield return new Finding(
                ModelCodes.BetweenZero,
                Best.WasContrary
                ? "Risks with larger trimmed claims were estimated to have smaller means, as a few large claims can cause. That "
                + "would make a premium fall as its claims rise, so they get no credibility. Try a lower "
                + "trimming point, or --model hierarchical with --cap."
                : "The differences between risks are no more than chance would give, so they get no credibility. Try other "
                + "points in --grid, more periods, or --model hierarchical --estimator reml.");
        }
        else if (Best.Explained < chance)
        {
            yield return new Finding(
                ModelCodes.WeakFit,
                "This fit explains no more than chance could in a book of this size and spread, so its premiums may "
                + "predict worse than the collective mean does. Check them with a back-test.");
        }

        if (Best.Explained > 0 && Best.Structure.Variance < components.Explained(longest))
        {
            yield return new Finding(
                ModelCodes.MseUnreliable,
                "The variance of the risks' true means was estimated below what the premiums explain of it, as a few "
                + "large claims can cause, and was raised. The premiums do not depend on it, but their mse is unreliable.");
        }

        if (Untrimmed.Explained > Best.Explained + chance)
        {
            yield return new Finding(
                ModelCodes.WeakFit,
                "By this book's estimates, whole claims predict better than "
                + $"{(Best.Predictors.Trims ? "the trimmed ones" : "these bins")} do. Compare with --model hierarchical.");
        }

        if (_observations.Risks < RisksPerFunction * components.Size)
        {
            yield return new Finding(
                ModelCodes.FewObservations,
                $"{_observations.Risks} risks are few for this fit, which wants {RisksPerFunction * components.Size}: "
                + "its mse flatters it, and --model hierarchical may predict better.");
        }
    }

    /// <summary>
    /// If all risks are alike, the noise in Λ₀· explains S₀₀ / freedom times roughly a χ² variable with one more degree of
    /// freedom than there are functions. This is its mean plus two standard deviations.
    /// </summary>
    private double ExplainedByChance(int functions) => (functions + 1 + (2 * Math.Sqrt(2 * (functions + 1))))
        * Untrimmed.Structure.Within[0, 0] / (_observations.Count - _observations.Risks);
}
