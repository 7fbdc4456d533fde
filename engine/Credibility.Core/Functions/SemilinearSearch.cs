using Credibility.Core.Passes;

namespace Credibility.Core.Functions;

/// <summary>Some predictors with their moments, and what they take off the mse on average over the risks.</summary>
internal sealed record Candidate(Predictors Predictors, SemilinearStructure Structure, double Explained);

/// <summary>Chooses the trimming point or settles the bins, and fits the model to them.</summary>
internal sealed class SemilinearSearch
{
    /// <summary>With fewer, the noise in the estimates tends to outweigh what the functions gain.</summary>
    private const int RisksPerFunction = 30;

    /// <summary>Higher powers put more of a grid in the tail.</summary>
    private const int TrimPower = 3, BinPower = 2;

    private readonly Book _book;
    private readonly Observations _observations;
    private readonly List<string> _warnings = [];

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
        Untrimmed = Try(new Predictors(Trims: true, [observations.Greatest]));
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

    public IReadOnlyList<string> Warnings => _warnings;

    private Candidate Try(Predictors predictors)
    {
        SemilinearStructure structure = SemilinearEstimation.Moments(_book, predictors.Functions);
        var components = new Components(structure);
        double explained = _observations.Lengths.Sum(each => each.Risks * components.Explained(each.Length));
        return new(predictors, structure, explained / _observations.Risks);
    }

    private Candidate[] Trimmings(double[] grid, bool isGiven)
    {
        double[] useful = [.. grid.Where(point => point > _observations.Least)];
        if (!isGiven)
        {
            return [.. useful.Where(point => point < _observations.Greatest).Select(point => Try(new(true, [point]))), Untrimmed];
        }

        if (useful.Length < grid.Length)
        {
            string finding = $"Trimming at {FunctionSettings.Show(grid.Except(useful))} makes every observation the same, since "
                + $"the least is {FunctionSettings.Show(_observations.Least)}.";
            _warnings.Add(useful.Length > 0
                ? $"{finding} That part of the grid is left out."
                : throw CredibilityException.Model($"{finding} Give a higher point, or leave out --trim and --grid."));
        }

        return [.. useful.Select(point => Try(new(true, [point])))];
    }

    /// <summary>An empty bin joins the next, or at the top the one before, so that another book's values all have one.</summary>
    private Predictors Bins(double[] grid, bool isGiven)
    {
        long[] counts = _observations.CountBins(grid);
        double[] edges = [.. grid.Where((edge, bin) => counts[bin] > 0 && edge < _observations.Greatest)];
        if (edges.Length == 0)
        {
            throw CredibilityException.Model("All observations fall in one bin. Give --grid a point between "
                + $"{FunctionSettings.Show(_observations.Least)} and {FunctionSettings.Show(_observations.Greatest)}.");
        }

        if (isGiven && edges.Length < grid.Length)
        {
            _warnings.Add($"Empty bins were joined to their neighbours, which drops {FunctionSettings.Show(grid.Except(edges))} "
                + "from the grid.");
        }

        return new(Trims: false, edges);
    }

    private SemilinearStructure Finish()
    {
        SemilinearStructure found = Best.Structure;
        var components = new Components(found);
        int longest = _observations.Lengths[^1].Length;
        if (Best.Explained == 0)
        {
            _warnings.Add("The differences between risks are no more than chance would give, so they get no credibility.");
        }
        else if (found.Variance < components.Explained(longest))
        {
            _warnings.Add("The variance of the risks' true means was estimated below what the premiums explain of it, as a few "
                + "large claims can cause, and was raised. The premiums do not depend on it, but their mse is unreliable.");
        }

        if (_observations.Risks < RisksPerFunction * components.Size)
        {
            _warnings.Add($"{_observations.Risks} risks are few for this fit, which wants {RisksPerFunction * components.Size}: "
                + "its mse flatters it, and --model hierarchical may predict better.");
        }

        double variance = Math.Max(found.Variance, SemilinearEstimation.LeastVariance(components, longest));
        return SemilinearEstimation.Balance(
            _book, Best.Predictors.Functions, found with { Variance = variance }, _observations.Count);
    }
}
