namespace Credibility.Core.Statistics;

/// <summary>How the transactions of one period give its value, where periods are summed.</summary>
internal enum Aggregation
{
    /// <summary>Their mean, by weight.</summary>
    Mean,

    /// <summary>
    /// Their total. A transaction may then hold this alone, and <c>--missing-as-zero</c> reads a blank as 0.
    /// </summary>
    Total,

    /// <summary>The one value that they share. Those that differ in it are summed apart, into several observations.</summary>
    Same,
}

/// <summary>Which files hold a column, where the model has a <see cref="SecondInput"/>. It reads as 0 in the others.</summary>
internal enum ColumnSource
{
    FirstInput,
    SecondInput,

    /// <summary>None: it reads as 1 in the files of the second input, and so tells the rows of the two apart.</summary>
    InputMarker,
}

/// <summary>
/// A column that every observation must have a finite value in. A date arrives as days from 1970, except in the column of
/// <c>--period</c>, where it arrives as a time of <see cref="Passes.Periods"/>.
/// </summary>
/// <param name="Name">As the job spells it.</param>
/// <param name="Option">The option that named it, with its dashes.</param>
internal sealed record ExtraColumn(string Name, string Option)
{
    /// <summary>Where periods are summed, they hold for the sums. The first that a row breaks is its fault.</summary>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    public Aggregation Aggregation { get; init; }

    public ColumnSource Source { get; init; }

    /// <summary>Whether it may hold dates though it is of the second input.</summary>
    public bool IsTime { get; init; }

    /// <summary>What it reads as in a file that lacks it; null if every file must have it.</summary>
    public double? IfAbsent { get; init; }

    /// <summary>What a blank reads as; null if it makes the row invalid.</summary>
    public double? IfBlank { get; init; }

    /// <summary>The files' columns whose combination of values a categorical column stands for. Otherwise empty.</summary>
    public IReadOnlyList<string> Factors { get; private init; } = [];

    public bool IsCategorical => Factors.Count > 0;

    /// <summary>
    /// One number for each combination of some columns' values, which are read as keys are. <see cref="Passes.Categories"/> leads
    /// back to the values.
    /// </summary>
    public static ExtraColumn Categorical(IReadOnlyList<string> factors, string option) =>
        new(string.Join(", ", factors), option) { Factors = factors, Aggregation = Aggregation.Same };
}
