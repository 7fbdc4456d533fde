namespace Credibility.Core.Numerics;

/// <summary>What an integrand gives at a point, with the logarithm of its density there.</summary>
internal interface IWeighted
{
    double LogMass { get; set; }
}

/// <summary>
/// The midpoint rule for a smooth density with one peak, on a grid that finds the peak and takes its step from the peak's width.
/// Its error falls exponentially with the step. Each use starts from the last one's grid, which suits an inner integral.
/// </summary>
/// <param name="centre">A guess at the peak.</param>
/// <param name="width">A guess at its standard deviation.</param>
/// <param name="isEven">Whether the density is the same at x and −x, and is wanted above 0 only.</param>
internal sealed class AdaptiveGrid(double centre, double width, bool isEven)
{
    private const double LongestStep = 0.4, LongestMove = 1;

    /// <summary>The bend is the second difference of −log density: for a normal curve, (step / standard deviation)².</summary>
    private const double LeastBend = 0.5, BestBend = 1.1, MostBend = 1.8;

    /// <summary>The grid ends where log density is so far below its peak.</summary>
    private const double Depth = 9;

    private const int MostRounds = 60, MostPointsASide = 100;

    private double _centre = centre, _step = Math.Min(width, LongestStep);

    /// <summary>
    /// The points of the rule, whose masses add up to the integral. They reach far enough for the mean of exp(2x) too.
    /// </summary>
    /// <exception cref="ArithmeticException">The density has no such peak.</exception>
    public IEnumerable<T> Points<T>(Func<double, T> density)
        where T : class, IWeighted
    {
        (long middle, T below, T here, T above) = FindPeak(density);
        double peak = here.LogMass;
        yield return here;
        for (int direction = -1; direction <= 1; direction += 2)
        {
            long last = isEven && direction < 0 ? middle : long.MaxValue;
            for (int distance = 1; distance <= last; distance++)
            {
                T neighbour = direction < 0 ? below : above;
                T point = distance == 1 ? neighbour : At(density, middle + (direction * distance));
                double logMass = point.LogMass, growth = direction > 0 ? 2 * distance * _step : 0;
                peak = Math.Max(peak, logMass);
                yield return point;
                if (logMass + growth < peak - Depth)
                {
                    break;
                }

                if (distance == MostPointsASide)
                {
                    throw new ArithmeticException("The density does not fall off.");
                }
            }
        }
    }

    /// <summary>Newton's method on three neighbouring points, within a bracket. Near the peak, it adapts the step.</summary>
    private (long Middle, T Below, T Here, T Above) FindPeak<T>(Func<double, T> density)
        where T : class, IWeighted
    {
        double low = isEven ? 0 : double.NegativeInfinity, high = double.PositiveInfinity;
        for (int round = 0; round < MostRounds; round++)
        {
            long middle = (long)Math.Floor(_centre / _step);
            T here = At(density, middle), above = At(density, middle + 1);
            T below = isEven && middle == 0 ? here : At(density, middle - 1);
            double slope = (above.LogMass - below.LogMass) / 2, bend = (2 * here.LogMass) - above.LogMass - below.LogMass;
            double x = (middle + 0.5) * _step, newton = bend > 0 ? _step * slope / bend : Math.CopySign(LongestMove, slope);
            double target = x + Math.Clamp(newton, -LongestMove, LongestMove);
            if (Math.Abs(slope) > Math.Max(1.5 * bend, 1))
            {
                (low, high) = slope > 0 ? (x, high) : (low, x);
                _centre = target > low && target < high ? target : (low + high) / 2;
                continue;
            }

            _centre = Math.Max(Math.Clamp(target, x - _step, x + _step), isEven ? 0 : double.NegativeInfinity);

            // A peak at 0 can be as flat as exp(−x⁴), and then bends more on its flank than the three points show.
            bend *= isEven ? 1 + (2 / Math.Pow(1 + middle, 2)) : 1;

            // A lopsided peak has no one width, so in the end a short step will do: it only costs more points.
            if (bend <= MostBend && (bend >= LeastBend || _step == LongestStep || round >= MostRounds / 3))
            {
                return (middle, below, here, above);
            }

            // The step grows by a fourth root, which does not overshoot on such a flat peak.
            double ratio = BestBend / Math.Max(bend, BestBend / 256);
            double factor = ratio > 1 ? Math.Pow(ratio, 0.25) : Math.Max(Math.Sqrt(ratio), 0.125);
            _step = Math.Min(_step * factor, LongestStep);
            (low, high) = (isEven ? 0 : double.NegativeInfinity, double.PositiveInfinity);
        }

        throw new ArithmeticException("The density has no peak.");
    }

    private T At<T>(Func<double, T> density, long place)
        where T : class, IWeighted
    {
        T point = density((place + 0.5) * _step);
        point.LogMass += Math.Log(_step);
        return double.IsFinite(point.LogMass) ? point : throw new ArithmeticException("The density is no finite number.");
    }
}
