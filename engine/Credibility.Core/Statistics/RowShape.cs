namespace Credibility.Core.Statistics;

/// <summary>
/// The numbers of one valid row as the statistics get them: the weights, the measures as ratios, then the extra columns.
/// </summary>
internal sealed record RowShape(int Weights, int Measures)
{
    public IReadOnlyList<ExtraColumn> Extras { get; init; } = [];

    /// <summary>The ratios that the model can take. A row with any other is invalid.</summary>
    public RatioRange Ratios { get; init; }

    /// <summary>The least ratio in <see cref="Ratios"/>.</summary>
    public double MinRatio => Ratios switch
    {
        RatioRange.Positive => double.Epsilon,
        RatioRange.NotNegative => 0,
        _ => double.NegativeInfinity,
    };

    /// <summary>The ratios that the model's distribution has, if it is confined. A row with any other is invalid.</summary>
    public Support? Support { get; init; }

    /// <summary>Null if every file has all the columns.</summary>
    public SecondInput? Second { get; init; }

    public int Width => Weights + Measures + Extras.Count;

    /// <summary>The position among the extras of the claim count, if there is one.</summary>
    public int? ClaimsExtra => Extras.ToList().FindIndex(extra => extra.CountsClaims) is >= 0 and int found ? found : null;

    /// <summary>The position among the extras of the column with this name, if there is one.</summary>
    public int? ExtraNamed(string name) => Enumerable.Range(0, Extras.Count).Cast<int?>()
        .FirstOrDefault(extra => Extras[extra!.Value].Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
}

/// <param name="Least">The least ratio.</param>
/// <param name="Most">The greatest.</param>
/// <param name="Rule">The same for the user, as a sentence without its full stop.</param>
internal sealed record Support(double Least, double Most, string Rule)
{
    public bool Excludes(double ratio) => ratio < Least || ratio > Most;
}

internal enum RatioRange
{
    Any,
    NotNegative,
    Positive,
}

/// <summary>
/// A column that every observation must have a finite value in. A date arrives as days from 1970, except in the column of
/// <c>--period</c>, where it arrives as a time of <see cref="Passes.Periods"/>.
/// </summary>
/// <param name="Name">As the job spells it.</param>
/// <param name="Option">The option that named it, with its dashes.</param>
internal sealed record ExtraColumn(string Name, string Option)
{
    /// <summary>
    /// Whether it counts the claims behind the first measure. It cannot then be negative, a loss needs a claim, and a claim
    /// needs weight. Where periods are summed it is added up, and those rules hold for the sums.
    /// </summary>
    public bool CountsClaims { get; init; }

    /// <summary>Whether it counts some of the row's weight, and so must lie between 0 and that weight.</summary>
    public bool IsPartOfWeight { get; init; }
}
