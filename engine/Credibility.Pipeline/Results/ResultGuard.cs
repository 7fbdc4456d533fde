using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Results;

/// <summary>The last line of defence: no infinity or NaN is ever published as a result.</summary>
internal static class ResultGuard
{
    public static void CheckGroups(ResultShape shape, Fit fit)
    {
        foreach (FitTable level in fit.OfGroups(shape))
        {
            foreach (ResultColumn column in shape.Columns)
            {
                Check(column, level[column.Name]);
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
}
