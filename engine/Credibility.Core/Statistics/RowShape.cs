namespace Credibility.Core.Statistics;

/// <summary>
/// The schema of a model's rows. The statistics get a valid row as these numbers: the weights, the measures as ratios, then the
/// extra columns. All are finite, and no weight is negative. Any further rule is a <see cref="Constraint"/> declared here.
/// </summary>
internal sealed record RowShape(int Weights, int Measures)
{
    public IReadOnlyList<ExtraColumn> Extras { get; init; } = [];

    /// <summary>What every measure's ratio must meet, after any tariff. The first that a row breaks is its fault.</summary>
    public IReadOnlyList<Constraint> RatioConstraints { get; init; } = [];

    /// <summary>
    /// The columns of <c>--prior</c> that it takes: one, or one for each measure. A tariff enters its measure's weight, so with
    /// several there is a weight for each measure too, even where the job names one column for them all.
    /// </summary>
    public int Tariffs { get; init; } = 1;

    /// <summary>Null if every file has all the columns.</summary>
    public SecondInput? Second { get; init; }

    /// <summary>The place in a row of the first extra column.</summary>
    public int FirstExtra => Weights + Measures;

    public int Width => FirstExtra + Extras.Count;

    /// <summary>The positions among the extras of those that match.</summary>
    public int[] ExtrasWhere(Func<ExtraColumn, bool> matches) =>
        [.. Enumerable.Range(0, Extras.Count).Where(extra => matches(Extras[extra]))];

    /// <summary>The position among the extras of the column of numbers with this name, if there is one.</summary>
    public int? ExtraNamed(string name)
    {
        int[] named = ExtrasWhere(
            extra => !extra.IsCategorical && extra.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        return named.Length > 0 ? named[0] : null;
    }

    /// <summary>The rules that decided which rows a state holds, by name. A state serves only a job with the same.</summary>
    public Dictionary<string, string> Recipe()
    {
        Dictionary<string, string> recipe = [];
        Describe("the ratios", RatioConstraints);
        foreach (ExtraColumn extra in Extras)
        {
            Describe($"'{extra.Name}'", extra.Constraints);
            if (extra.IsCategorical)
            {
                recipe[$"the kind of '{extra.Name}'"] = "categorical";
            }
        }

        return recipe;

        void Describe(string column, IEnumerable<Constraint> constraints)
        {
            foreach (Constraint constraint in constraints)
            {
                if (constraint.Recipe is var (name, value))
                {
                    recipe[name.Replace("{column}", column, StringComparison.Ordinal)] = value;
                }
            }
        }
    }
}
