using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Evolutionary.StateSpace;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>The book, each group and each risk take random steps, and the book has shocks that pass (Gisler; Norberg).</summary>
internal sealed class PoolModel : IModel
{
    private const string GridPart = "grid", VariancesColumn = "variances", ParentsColumn = "parents";

    private readonly PoolSettings _settings;
    private readonly History _history;

    public PoolModel(PoolSettings settings)
    {
        _settings = settings;
        _history = new History(new RowShape(Weights: 1, Measures: 1) { Extras = [new ExtraColumn(settings.Period, "--period")] });
    }

    public RowShape Rows => _history.Rows;

    public IRiskStatistics Statistics => _history;

    public ResultShape Results => FilterMap.Shape;

    public NodeMap Experience => new HistoryExperience(_history);

    public Panel Panel => _settings.HasTrend ? Panel.Trending : Panel.Stationary;

    public bool FollowsBook => _settings.Given[Variances.BookDrift] != 0;

    public string TrendOptions => "--book-trend";

    public Fit Estimate(Book book)
    {
        Periods periods = book.Periods ?? throw CredibilityException.Model(
            "The book has no observations, so there is no period to rate. Check the weights, --from and --to.");
        var clock = Clock.Of(periods, _settings.FrozenPeriod);
        periods = periods with { Step = clock.Step };
        var census = Census.Take(book.Risks, clock, periods);
        var survey = PeriodSurvey.Take(book.Risks, _history, census.Repeats > 0);
        double origin = Origin(periods);
        var grid = PathGrid.Of(survey.Times, origin, clock, StructuralParameters.Finite(census.Mean));
        var open = new OpenVariances(_settings, census, grid.Length - 1, survey.ObservedGroups(book.Hierarchy));
        bool passesRepeat = Variances.PlacesOfRisks(open.Known.Length).Any(open.IsOpen);
        double share = passesRepeat ? RiskSample.Share(census.Risks, book.Risks.Parents, grid.Length - 1) : 1;
        RequireMemory(book, grid, share);

        var tree = new PathTree(book, grid, _settings.Line);
        var estimation = new PoolEstimation(tree, grid, open, census, survey.Squares);
        estimation.Run(book.Risks, clock, share);
        double[] variances = estimation.Values;
        BookPath path = tree.Solve(variances, new Gradients(variances.Length));
        StructuralParameters.Finite(path.Belief.Sum());

        JsonNode start = periods.Scale == PeriodScale.Numbers ? origin : periods.Format(origin);
        JsonObject parameters = _settings.Write(variances, path, start);
        parameters[PeriodLength.Key] = new PeriodLength(periods.Scale, clock.Step).ToJson();
        var report = new PoolReport(_settings, open, variances, path, grid, periods);
        return new Fit
        {
            Estimator = "reml",
            Parameters = parameters,
            Converged = estimation.Converged,
            Iterations = estimation.Iterations,
            Warnings =
            [
                .. census.Timing.Warnings(periods, _settings.FrozenPeriod is not null),
                .. _settings.Poisson ? CountCheck.Warnings(book, _history) : [],
                .. open.Warnings,
                .. estimation.Warnings,
                .. report.Zeros(),
            ],
            Estimated = EstimatedVariances.Nested(
                _settings.Levels,
                [.. survey.ObservedGroups(book.Hierarchy), census.Risks],
                level => open.IsOpen(Variances.Between(level)) || open.IsOpen(Variances.Drift(level))),
            Summary = report.Summary(origin, share),
            Groups = tree.Groups,
            Tables = [report.Table()],
            Collective = PoolPricing.Collective(path, grid),
            OfBook = new(FitKey.Book)
            {
                { GridPart, grid.ToTable() },
                { VariancesColumn, variances },
                { ParentsColumn, tree.ParentsOfRisks },
            },
        };
    }

    public NodeMap Rater(Fit fit) =>
        new PoolRater(PathGrid.From(fit.OfBook.Part(GridPart)), fit.OfBook[VariancesColumn], fit.OfBook[ParentsColumn]);

    private static void RequireMemory(Book book, PathGrid grid, double share)
    {
        const int MatricesOfBook = 30, MatricesOfThread = 10, PartsOfThread = 2;
        long groups = book.Hierarchy.Parents.Sum(level => (long)level.Length), width = grid.EvidenceWidth;
        string what = FormattableString.Invariant($"following {groups:N0} groups through {grid.Length - 1} periods");
        if (book.Risks.Parents * width > Array.MaxLength / 2)
        {
            throw CredibilityException.Model($"--pool holds a matrix over the periods for each group, and {what} takes too many "
                + "numbers. Drop the finest level of groups, or count in longer periods with --period-unit.");
        }

        // Each group has its evidence and a belief. The parts of a pass that wait to be added have sums for their parents.
        long waiting = Math.Min((long)PartsOfThread * book.Threads * book.Risks.Parents, book.Risks.Count);
        long scratch = (MatricesOfBook + ((long)MatricesOfThread * book.Threads)) * grid.Length * grid.Length;
        long sample = share < 1 ? RiskSample.Bytes(share * book.Risks.Count, grid.Length) : 0;
        book.RequireMemory((((((2 * groups) + waiting) * width) + scratch) * sizeof(double)) + sample, what);
    }

    /// <summary>Frozen walks began in the first period of the book that they were fitted on, not of this one.</summary>
    private double Origin(Periods periods)
    {
        if (_settings.Origin is not { } given)
        {
            return periods.First;
        }

        double? time = given.Number;
        if (periods.Scale != PeriodScale.Numbers)
        {
            time = given.Day is int day ? periods.TimeOf(day) : null;
        }

        return time <= periods.First + (Calendar.Rounding * periods.Step)
            ? Math.Min(time.Value, periods.First)
            : throw CredibilityException.Usage(
                $"The mean in the file of --parameters is that of {given.Text}, and this book starts in "
                + $"{periods.Format(periods.First)}. Leave earlier periods out with --from, or add --mean estimate.");
    }
}
