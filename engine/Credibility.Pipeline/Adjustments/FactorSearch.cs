namespace Credibility.Pipeline.Adjustments;

/// <summary>
/// The search for one group's factor. The total is piecewise linear in it, so a Newton step from the right piece is exact.
/// A bracket keeps the steps from cycling.
/// </summary>
internal struct FactorSearch()
{
    private const double Tolerance = 1e-12;

    // Takes a factor across a kink, whatever the rounding.
    private const double Nudge = 1 + 1e-14;

    private double _low, _high = double.PositiveInfinity;

    public double Factor { get; private set; } = 1;

    /// <summary>The factor is final, and the last pass was made at it.</summary>
    public bool Done { get; private set; }

    /// <summary>Moves to the next factor to try, given the sums at the present one.</summary>
    public void Step(in GroupSums sums)
    {
        if (Done)
        {
            return;
        }

        double next = Next(sums);
        if (next == Factor || !double.IsFinite(next))
        {
            Done = true;
        }
        else
        {
            Factor = next;
        }
    }

    private double Next(in GroupSums sums)
    {
        double lack = sums.Target - sums.Total;
        if (Math.Abs(lack) <= Tolerance * sums.Size)
        {
            return Factor;
        }

        // A target that the limits put out of reach is approached as nearly as they allow.
        if (lack > 0 && sums.Target >= sums.MaxTotal)
        {
            return Math.Max(Factor, sums.LastKink * Nudge);
        }

        if (lack < 0 && sums.Target <= sums.MinTotal)
        {
            return Math.Min(Factor, sums.FirstKink / Nudge);
        }

        return Towards(lack, sums);
    }

    private double Towards(double lack, in GroupSums sums)
    {
        double pastKink;
        if (lack > 0)
        {
            _low = Factor;
            pastKink = sums.KinkAbove * Nudge;
        }
        else
        {
            _high = Factor;
            pastKink = sums.KinkBelow / Nudge;
        }

        double next = sums.Slope > 0 ? Factor + (lack / sums.Slope) : pastKink;
        double low = Math.Max(_low, sums.FirstKink), high = Math.Min(_high, sums.LastKink);
        if (next > low && next < high)
        {
            return next;
        }

        return double.IsFinite(high) ? (low + high) / 2 : 2 * low;
    }
}
