using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Pipeline.Results;

/// <summary>The last line of defence: no infinity or NaN is ever published as a result.</summary>
internal static class ResultGuard
{
    /// <param name="shape">The model's result columns.</param>
    /// <param name="fit">Has results for no level, or for all.</param>
    /// <param name="nodes">The number at each level above the risks, or else of each crossed factor's levels.</param>
    /// <exception cref="CredibilityException">The results do not fit the groups, or a value is not finite.</exception>
    public static void CheckGroups(ResultShape shape, Fit fit, int[] nodes)
    {
        if (fit.Groups.Length > 0)
        {
            RequireCount(fit.Groups.Length, nodes.Length, "levels of groups");
        }

        foreach ((int level, double[][] columns) in fit.Groups.Index())
        {
            RequireCount(columns.Length, shape.Columns.Count, $"columns at level {level + 1}");
            foreach ((ResultColumn column, double[] values) in shape.Columns.Zip(columns))
            {
                RequireCount(values.Length, nodes[level], $"values of '{column.Name}' at level {level + 1}");
                Check(column, values);
            }
        }
    }

    /// <exception cref="CredibilityException">A value is not finite.</exception>
    public static void Check(ResultColumn column, ReadOnlySpan<double> values)
    {
        // A finite sum proves every term finite, at the speed of memory.
        if (double.IsFinite(Core.Numerics.Runs.Sum(values)))
        {
            return;
        }

        foreach (double value in values)
        {
            if (double.IsInfinity(value) || (double.IsNaN(value) && column.Kind != ResultKind.OptionalNumber))
            {
                throw CredibilityException.Model(
                    $"The result '{column.Name}' left the range of numbers. "
                    + "Look for absurd ratios or weights, or give them in other units.");
            }
        }
    }

    private static void RequireCount(int given, int expected, string what)
    {
        if (given != expected)
        {
            throw CredibilityException.Model(
                $"The model gave {given} {what}, and the run needs {expected}. That is a fault in the model, so report it.");
        }
    }
}
