using System.Globalization;
using Credibility.Core;

namespace Credibility.Pipeline.Store;

/// <summary>What only the sums of transactions show.</summary>
/// <param name="Unweighted">The periods of risks that have a loss but no weight.</param>
/// <param name="UnweightedLoss">Those losses.</param>
/// <param name="Invalid">The periods of risks that were left out.</param>
internal readonly record struct SumFindings(double Unweighted, double UnweightedLoss, double Invalid)
{
    public static SumFindings operator +(SumFindings left, SumFindings right) =>
        new(left.Unweighted + right.Unweighted, left.UnweightedLoss + right.UnweightedLoss, left.Invalid + right.Invalid);

    public IEnumerable<Finding> Warnings()
    {
        if (Unweighted > 0)
        {
            yield return new(
                RunCodes.LossWithoutWeight,
                string.Create(CultureInfo.InvariantCulture, $"Losses of {UnweightedLoss:G12} are on zero weight, in "
                + $"{Unweighted:N0} of the risks' summed periods. No premium reflects them."));
        }

        if (Invalid > 0)
        {
            yield return new(
                RunCodes.InvalidRows,
                string.Create(CultureInfo.InvariantCulture, $"Of the risks' summed periods, {Invalid:N0} were invalid ")
                + "and were left out. 'rejected' lists only single rows; --on-invalid fail names the first such period.");
        }
    }
}
