using System.Diagnostics;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Reserving;

/// <summary>Some counts, then an origin's amount before each step that it has both ends of, then those after.</summary>
internal sealed unsafe class LinkMap(Development development) : NodeMap(Steps + (2 * (development.Lags.Length - 1)))
{
    public const int Repeats = 0, Priced = 1, WithLosses = 2, Varying = 3, MayBeOlder = 4, EndsAtZero = 5;

    /// <summary>The steps over which the amounts rise and fall, as the rows give them.</summary>
    public const int Rises = 6, Falls = 7;

    public const int LacksEarlierCell = 8, Origins = 9, Steps = 10;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: 1));
        Span<double> paid = stackalloc double[development.Lags.Length];
        int steps = paid.Length - 1;
        for (int row = 0; row < statistics.Rows; row++)
        {
            Origin origin = development.Read(statistics, row, paid);
            bool hasLosses = Math.Abs(paid[0]) > 0;
            int rises = 0, falls = 0;
            for (int step = 0; step < steps; step++)
            {
                bool linked = !double.IsNaN(paid[step] + paid[step + 1]);
                output.Start(Steps + step)[row] = linked ? paid[step] : 0;
                output.Start(Steps + steps + step)[row] = linked ? paid[step + 1] : 0;
                hasLosses |= Math.Abs(paid[step + 1]) > 0;
                double change = Stated(paid, step + 1) - Stated(paid, step), rounding = 1e-12 * Math.Abs(paid[step + 1]);
                rises += change > rounding ? 1 : 0;
                falls += change < -rounding ? 1 : 0;
            }

            output.Start(Repeats)[row] = origin.RepeatsCell ? 1 : 0;
            output.Start(Priced)[row] = origin.Premium > 0 ? 1 : 0;
            output.Start(WithLosses)[row] = hasLosses ? 1 : 0;
            output.Start(Varying)[row] = origin.PremiumVaries && !origin.RepeatsCell ? 1 : 0;
            output.Start(MayBeOlder)[row] = origin.MayBeOlder ? 1 : 0;
            output.Start(EndsAtZero)[row] = hasLosses && !development.IsIncremental && paid[origin.Latest] == 0 ? 1 : 0;
            output.Start(LacksEarlierCell)[row] = origin.LacksEarlierCell ? 1 : 0;
            output.Start(Origins)[row] = 1;
            output.Start(Rises)[row] = rises;
            output.Start(Falls)[row] = falls;
        }
    }

    private double Stated(ReadOnlySpan<double> paid, int lag) =>
        development.IsIncremental && lag > 0 ? paid[lag] - paid[lag - 1] : paid[lag];
}
