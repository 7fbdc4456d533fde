using Credibility.Core;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>Decides, before any search, which variances this book can show. It settles the others or refuses the job.</summary>
internal sealed class OpenVariances
{
    private readonly PoolSettings _settings;

    /// <param name="settings">The job's.</param>
    /// <param name="census">The book's.</param>
    /// <param name="periods">The number that have rows.</param>
    /// <param name="groups">For each level of groups, the number that have rows.</param>
    public OpenVariances(PoolSettings settings, Census census, int periods, int[] groups)
    {
        _settings = settings;
        Known = [.. settings.Given];
        Sources = [.. Known.Select(value => value is null ? "estimated" : "given")];
        if (settings.Poisson)
        {
            double mean = settings.Line.Mean ?? census.Mean;
            Require(mean > 0, "--within poisson takes the mean as the variance, and this book's mean is not above 0. "
                + "Give --mean or --within.");
            Settle(Variances.Within, mean, "poisson");
        }

        RequireData(census, periods);
        SettleBook(periods);
        SettleLoneChildren([1, .. groups, census.Risks]);
    }

    /// <summary>By <see cref="Variances"/>; null for one that is left to the search.</summary>
    public double?[] Known { get; }

    /// <summary>Where each comes from, in a word or two.</summary>
    public string[] Sources { get; }

    public List<Finding> Warnings { get; } = [];

    public int[] Places => [.. Enumerable.Range(0, Known.Length).Where(IsOpen)];

    public bool IsOpen(int variance) => Known[variance] is null;

    public string Options(IEnumerable<int> variances) => string.Join(" and ", variances.Select(_settings.OptionOf));

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw CredibilityException.Model(message);
        }
    }

    private void Settle(int variance, double value, string source) => (Known[variance], Sources[variance]) = (value, source);

    private void RequireData(Census census, int periods)
    {
        int[] drifts = [.. _settings.Levels.Select((_, level) => Variances.Drift(level)).Where(IsOpen)];
        Require(periods > 1 || _settings.Line.Slope is not null, "A trend needs rows in two periods. Leave --book-trend out.");
        Require(
            drifts.Length == 0 || (periods > 1 && (census.Moves > 0 || !IsOpen(Known.Length - 1))),
            "No risk is observed in two periods, so the book does not show how risks move. "
            + $"Give {Options(periods > 1 ? drifts.TakeLast(1) : drifts)}.");
        Require(
            census.Rows > census.Risks || !IsOpen(Variances.Within),
            "No risk has two observations, so the within variance cannot be estimated. Give --within.");
        Require(
            Known[Variances.Within] != 0 || (Known[^1] != 0 && Known[^2] != 0),
            "With --pool, a within variance of 0 needs a between variance and a drift above 0 for the risks. "
            + "Otherwise their rows have no room to differ. Give --within above 0.");
    }

    /// <summary>The book has one path, so each of its variances takes a period beyond those that its line takes.</summary>
    private void SettleBook(int periods)
    {
        int[] open = [.. BookPath.Places.Where(IsOpen)];
        int spare = periods - Math.Max(_settings.Line.Open, 1);
        Require(
            open.Length == 0 || spare > 0,
            $"The book has rows in {periods} period{(periods == 1 ? "" : "s")}, too few to show how it moves as a whole"
            + $"{(_settings.HasTrend ? " about a trend" : "")}. Give {Options(open)}; 0 leaves that movement out.");
        if (open.Length > spare)
        {
            Settle(Variances.BookShock, 0, "too few periods");
            Warnings.Add(new Finding(
                ModelCodes.NotDetermined,
                $"{periods} periods cannot tell a lasting change of the whole book from a passing shock, so all is taken "
                + $"to last. Give one of {Options(open)}."));
        }
    }

    /// <summary>An only child's variance cannot be told from its parent's. The coarsest open one takes all.</summary>
    /// <param name="nodes">Those with rows: of the book, and then of each level.</param>
    private void SettleLoneChildren(double[] nodes)
    {
        bool betweenTaken = _settings.Line.Mean is null, driftTaken = IsOpen(Variances.BookDrift);
        foreach ((int level, string name) in _settings.Levels.Index())
        {
            bool isLone = nodes[level + 1] == nodes[level];
            List<int> settled = [];
            betweenTaken = Take(Variances.Between(level), isLone && betweenTaken, settled);
            driftTaken = Take(Variances.Drift(level), isLone && driftTaken, settled);
            if (settled.Count > 0)
            {
                string parent = level == 0 ? "The book" : $"Each '{_settings.Levels[level - 1]}'";
                Warnings.Add(new Finding(
                    ModelCodes.LevelConfounded,
                    $"{parent} has rows for one '{name}' only, so the two cannot be told apart, and 0 is taken for "
                    + $"{Options(settled)}. Drop a level, or give the variances."));
            }
        }
    }

    /// <summary>Returns whether an only child of this level would find the variance taken.</summary>
    private bool Take(int variance, bool isTaken, List<int> settled)
    {
        if (isTaken && IsOpen(variance))
        {
            Settle(variance, 0, "an only child");
            settled.Add(variance);
        }

        return isTaken || IsOpen(variance);
    }
}
