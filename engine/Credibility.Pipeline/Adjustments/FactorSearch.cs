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
        double lack = sums.Target - sums.Total;
        double next = Done || Math.Abs(lack) <= Tolerance * sums.Size ? Factor
            : lack > 0 && sums.Target >= sums.Most ? Math.Max(Factor, sums.LastKink * Nudge)
            : lack < 0 && sums.Target <= sums.Least ? Math.Min(Factor, sums.FirstKink / Nudge)
            : Towards(lack, sums);
        Done = next == Factor || !double.IsFinite(next);
        Factor = Done ? Factor : next;
    }

    private double Towards(double lack, in GroupSums sums)
    {
        (_low, _high) = lack > 0 ? (Factor, _high) : (_low, Factor);
        double next = sums.Slope > 0 ? Factor + (lack / sums.Slope) : lack > 0 ? sums.KinkAbove * Nudge : sums.KinkBelow / Nudge;
        (double low, double high) = (Math.Max(_low, sums.FirstKink), Math.Min(_high, sums.LastKink));
        return next > low && next < high ? next : double.IsFinite(high) ? (low + high) / 2 : 2 * low;
    }
}
