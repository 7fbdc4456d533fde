using System.Diagnostics;
using Credibility.Core.Statistics;

namespace Credibility.Pipeline.Scan;

/// <summary>The values from one to another, ends included.</summary>
internal readonly record struct ValueRange(double Min, double Max)
{
    public static ValueRange All => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The nearest numbers outside it.</summary>
    public ValueRange Widened => new(Math.BitDecrement(Min), Math.BitIncrement(Max));

    public ValueRange Within(Constraint constraint) => new(Math.Max(Min, constraint.Min), Math.Min(Max, constraint.Max));
}

/// <summary>
/// One column's constraints as vector kernels, folded into as few as will do. It may doubt a valid row, which the validator then
/// passes, but it passes no invalid one.
/// </summary>
internal sealed unsafe class ColumnCheck
{
    private readonly ValueRange _withoutLoss = ValueRange.All;
    private readonly ValueRange _withLoss = ValueRange.All;
    private readonly bool _isAtMostWeight;

    public ColumnCheck(IEnumerable<Constraint> constraints)
    {
        // A row without weight is never ordinary.
        foreach (Constraint constraint in constraints.Where(constraint => constraint.Where != RowCondition.WithoutWeight))
        {
            _isAtMostWeight |= constraint.IsAtMostWeight;
            _withLoss = _withLoss.Within(constraint);
            if (constraint.Where != RowCondition.WithLoss)
            {
                _withoutLoss = _withoutLoss.Within(constraint);
            }
        }
    }

    /// <summary>Clears the mask in <paramref name="ordinary"/> of each row that may break a constraint.</summary>
    public void Apply(int rows, double* values, double* weights, double* ratios, double* ordinary)
    {
        Debug.Assert(rows >= 0 && values is not null && ratios is not null && ordinary is not null);
        Debug.Assert(weights is not null || !_isAtMostWeight, "A value is compared only with a weight that was read.");
        if (_withLoss != _withoutLoss)
        {
            RowKernels.RequireByLoss(rows, values, ratios, _withoutLoss, _withLoss, ordinary);
        }
        else if (_withLoss != ValueRange.All)
        {
            RowKernels.Require(rows, values, _withLoss.Min, _withLoss.Max, ordinary);
        }

        if (_isAtMostWeight)
        {
            RowKernels.RequireAtMost(rows, values, weights, ordinary);
        }
    }
}
