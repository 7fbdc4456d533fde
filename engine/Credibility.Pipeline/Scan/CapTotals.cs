namespace Credibility.Pipeline.Scan;

/// <summary>What the cap did to the rows that were kept. Amounts are losses, or weight × ratio.</summary>
/// <param name="Rows">The rows above their caps.</param>
/// <param name="Excess">What was taken off them.</param>
/// <param name="Losses">Of all rows, before the cap.</param>
internal readonly record struct CapTotals(long Rows, double Excess, double Losses)
{
    /// <summary>The excess as a part of the losses; null if those are not above 0.</summary>
    public double? Share => Losses > 0 && double.IsFinite(Excess / Losses) ? Excess / Losses : null;

    public static CapTotals operator +(CapTotals left, CapTotals right) =>
        new(left.Rows + right.Rows, left.Excess + right.Excess, left.Losses + right.Losses);
}
