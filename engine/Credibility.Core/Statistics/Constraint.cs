using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>The rows that a constraint holds for.</summary>
internal enum RowCondition
{
    WithWeight,
    WithoutWeight,

    /// <summary>Those whose first measure is not 0.</summary>
    WithLoss,
    Any,
}

/// <summary>
/// A range that one number of a row must lie in, ends included, and what to say if it does not. The vector kernels, the row
/// validator and the sums of periods all take their rules from these.
/// </summary>
/// <param name="Min">The smallest value.</param>
/// <param name="Max">The largest.</param>
/// <param name="Fault">What a row outside it is rejected as.</param>
/// <param name="OfSum">Ends "The rows add up to". <c>{value}</c> stands for the number, as in "a ratio of 2".</param>
internal sealed record Constraint(double Min, double Max, FaultKind Fault, string OfSum)
{
    public const string UsualCure = "Mend the row, or add --on-invalid skip to leave such rows out and list them.";

    public RowCondition Where { get; init; }

    /// <summary>Whether the row's first weight, as the file has it, is an upper bound too.</summary>
    public bool IsAtMostWeight { get; init; }

    /// <summary>What the user can do about a row outside it, in whole sentences.</summary>
    public string Cure { get; init; } = UsualCure;

    /// <summary>
    /// Its entry in a state's recipe, where <c>{column}</c> stands for the column. Null if the statistics' signature implies it.
    /// </summary>
    public (string Name, string Value)? Recipe { get; init; }

    /// <summary>For a column that counts some of the row's weight.</summary>
    public static Constraint PartOfWeight { get; } =
        new(0, double.PositiveInfinity, FaultKind.NotPartOfWeight, "a count below 0 or above the weight")
        {
            IsAtMostWeight = true,
        };

    /// <summary>A plain range for the rows that have weight.</summary>
    /// <param name="min">The smallest value.</param>
    /// <param name="max">The largest.</param>
    /// <param name="rule">The same for the user, as a sentence without its full stop.</param>
    /// <param name="fault">What a row outside it is rejected as.</param>
    public static Constraint Within(double min, double max, string rule, FaultKind fault = FaultKind.OutsideConstraint) =>
        new(min, max, fault, $"{{value}}, but {rule}")
        {
            Cure = $"{rule}. Mend the row, or add --on-invalid skip to leave such rows out.",
            Recipe = ("the range of {column}", string.Create(CultureInfo.InvariantCulture, $"{min:R} to {max:R}")),
        };

    /// <summary>The first of some constraints that a value breaks, or null.</summary>
    /// <param name="constraints">Those of the value's column.</param>
    /// <param name="value">The value.</param>
    /// <param name="weight">The row's weight before any tariff, or 0 if it is no observation.</param>
    /// <param name="ratio">The row's first ratio.</param>
    [MethodImpl(Simd.Inline)]
    public static Constraint? FirstBroken(Constraint[] constraints, double value, double weight, double ratio)
    {
        foreach (Constraint constraint in constraints)
        {
            if (constraint.Excludes(value, weight) && constraint.HoldsFor(weight, ratio))
            {
                return constraint;
            }
        }

        return null;
    }

    /// <summary>What a period's rows add up to, in words.</summary>
    /// <param name="noun">What the number is, such as "a ratio".</param>
    /// <param name="value">The number.</param>
    public string DescribeSum(string noun, double value) =>
        OfSum.Replace("{value}", string.Create(CultureInfo.InvariantCulture, $"{noun} of {value:G12}"), StringComparison.Ordinal);

    [MethodImpl(Simd.Inline)]
    private bool Excludes(double value, double weight) => value < Min || value > Max || (IsAtMostWeight && value > weight);

    private bool HoldsFor(double weight, double ratio) => Where switch
    {
        RowCondition.WithWeight => weight > 0,
        RowCondition.WithoutWeight => weight == 0,
        RowCondition.WithLoss => ratio != 0,
        _ => true,
    };
}
