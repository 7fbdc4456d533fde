namespace Credibility.Core.Contracts;

/// <summary>A numeric column of a list of risks that their premiums depend on.</summary>
internal sealed record PricingCovariate(string Column)
{
    /// <summary>Whether a list may lack the column. Its values are then NaN.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Whether a row may leave it blank, which gives NaN too.</summary>
    public bool MayBeBlank { get; init; }

    /// <summary>Dates arrive as days from 1970.</summary>
    public bool HoldsDates { get; init; }

    /// <summary>Whether it takes dates and numbers alike, since the results do not tell which the book had.</summary>
    public bool MayHoldDates { get; init; }

    /// <summary>A value outside these is far from the book's.</summary>
    public (double Min, double Max) Plausible { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);
}

/// <summary>
/// How a model prices a list of risks from its stored results. It works on a node's figures: a premium and its mse for each of
/// <see cref="Premiums"/>, and then <see cref="Further"/>. A figure that is not known is NaN. Threads share it.
/// </summary>
internal abstract class Pricing(StoredRun run)
{
    /// <summary>The places of the first premium's figures.</summary>
    public const int Premium = 0, Mse = 1;

    public const int FiguresPerPremium = 2;

    private static readonly string s_fullMse = ResultColumn.For(ColumnRole.FullMse).Name;

    private readonly double _collectiveFullMse = run.Collective.GetValueOrDefault(s_fullMse, double.NaN);

    private readonly double[] _addedToFullMse = FromEachLevelDown(
        [.. run.Levels.Select((_, level) => run.Collective.GetValueOrDefault(ExpectedBetween(level), double.NaN))]);

    public IReadOnlyList<ResultColumn> Premiums { get; } =
        [.. run.Shape.Columns.Where(column => column.Role == ColumnRole.Premium)];

    /// <summary>The other columns that it reads: of groups, and if it has covariates, of risks too.</summary>
    public virtual IReadOnlyList<string> Further => [];

    public virtual IReadOnlyList<PricingCovariate> Covariates => [];

    /// <summary>A column of the premiums whose value a new risk shares with the other risks of its parent.</summary>
    public virtual string? SiblingColumn => null;

    /// <summary>Null if it can price a risk that the results lack. Otherwise the reason and the cure.</summary>
    public virtual string? WhyNoNewRisks => null;

    /// <summary>The column of each figure; null for an mse that the results lack.</summary>
    public string?[] Columns =>
    [
        .. Premiums.SelectMany(premium => new[] { premium.Name, Run.Shape.Find(ColumnRole.Mse, premium.Of)?.Name }),
        .. Further,
        .. HasFullMse ? (string[])[s_fullMse] : [],
    ];

    /// <summary>Whether the results have that column. It is then the last figure.</summary>
    public bool HasFullMse { get; } = run.Shape.Find(ColumnRole.FullMse) is not null;

    protected StoredRun Run => run;

    /// <summary>In <see cref="Fit.Collective"/>: the mean of a level's variance, weighed by its likelihood.</summary>
    public static string ExpectedBetween(int level) => FormattableString.Invariant($"expected_between_{level + 1}");

    /// <summary>The full mse of a risk without experience; NaN if the run did not store what it needs.</summary>
    public double FullMseOfNew(Ancestors ancestors) =>
        (ancestors.Count == 0 ? _collectiveFullMse : ancestors.Nearest[^1]) + _addedToFullMse[ancestors.Count];

    /// <summary>Sets the figures of a risk without experience, before any loading or limit.</summary>
    public abstract void PriceNew(Ancestors ancestors, Span<double> figures);

    /// <summary>Moves a risk's figures to its own covariates. False if that leaves them as they were.</summary>
    public virtual bool Move(ReadOnlySpan<double> covariates, bool isRated, Span<double> figures) => false;

    /// <summary>The same for one of the chains of its <see cref="FittedTariff"/>.</summary>
    public virtual Pricing OfChain(int chain) => throw new InvalidOperationException("The model has no chains.");

    /// <summary>For each level, the sum of its variance and those of all finer levels.</summary>
    protected static double[] FromEachLevelDown(double[] between) =>
        [.. between.Select((_, level) => between.Skip(level).Sum())];

    /// <summary>The figures that the run stored for its collective; NaN where it has none.</summary>
    protected double[] StoredCollective() =>
        [.. Columns.Select(column => Run.Collective.GetValueOrDefault(column ?? "", double.NaN))];
}
