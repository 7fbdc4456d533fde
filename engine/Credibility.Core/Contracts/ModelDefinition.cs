namespace Credibility.Core.Contracts;

/// <summary>A model as <c>--model</c> names it.</summary>
/// <param name="Name">The value of <c>--model</c>.</param>
/// <param name="Purpose">When to choose it, in one sentence.</param>
/// <param name="Options">The options that it takes beyond those of every job.</param>
/// <param name="Create">Checks the settings, before any row is read, and sets the model up.</param>
internal sealed record ModelDefinition(
    string Name, string Purpose, IReadOnlyList<OptionSpec> Options, Func<ModelSettings, IModel> Create)
{
    /// <summary>
    /// If not, a job may leave <c>--levels</c> out. Its rows are then grouped by the values of all their extra columns, and
    /// its results have no premiums of risks.
    /// </summary>
    public bool NeedsLevels { get; init; } = true;

    /// <summary>What <c>explain</c> says of stored results. By default it tells the blend, level by level.</summary>
    public Func<Chain, Explanation> Explain { get; init; } = chain => new Explanation(chain);

    /// <summary>How <c>predict</c> prices a list of risks from stored results; null if the model gives no such price.</summary>
    public Func<StoredRun, Pricing>? Price { get; init; }

    /// <summary>The report's charts, beyond those that the columns' roles give. By default, where the variance lies.</summary>
    public Func<FittedRun, IEnumerable<ModelChart>> Charts { get; init; } = VarianceChart.ForEachMeasure;

    /// <summary>Finds the collective mean in stored parameters, for the checks that set it beside a book.</summary>
    public StatedMean StatedMean { get; init; } = StatedMeans.Usual;

    /// <summary>The entries of its parameters that change what the variances mean.</summary>
    public IReadOnlyList<string> ScaleEntries { get; init; } = [];

    /// <summary>The book that <c>generate</c> draws from a seed; null if the model has none.</summary>
    public Func<ulong, ISyntheticBook>? SyntheticBook { get; init; }

    /// <summary>The books that a switch of <c>generate</c> draws in its place.</summary>
    public IReadOnlyList<BookVariant> BookVariants { get; init; } = [];
}
