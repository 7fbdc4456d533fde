using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using static System.FormattableString;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>
/// What a within variance per risk does to the book's total. A risk of precision u, whose mean lies r above its complement, pays
/// σ² u r less than its losses. Σ u r is 0, so the book falls short if the high variances are those of the high means.
/// </summary>
internal sealed class WithinBalance
{
    private const int Loss = 0, Precision = 1, Pull = 2, Variance = 3, VariancePull = 4, Log = 5, LogPull = 6, LogSquared = 7;
    private const int Gains = 8;
    private const double MinShare = 0.02, ShareBeyondDoubt = 0.1, StandardErrors = 3;

    /// <summary>Where means below 0 offset more of the total, chance alone moves what is left by a large share.</summary>
    private const double MaxGains = 0.01;

    private readonly double[] _sums;

    /// <summary>One pass, with a <paramref name="rater"/> that has each risk's variance in <paramref name="column"/>.</summary>
    public WithinBalance(ILevel risks, NodeMap rater, int column, double within)
    {
        var terms = new Terms(column, within);
        _sums = risks.Sum(new ChainedMap(rater, terms), terms.Outputs).Totals;
    }

    /// <summary>As a share of the losses. What a given mean adds or takes, through Σ u r, is left out.</summary>
    private double Shortfall => (_sums[VariancePull] - (_sums[Variance] / _sums[Precision] * _sums[Pull])) / _sums[Loss];

    /// <summary>How far the means follow the variances, in standard errors. Logarithms keep one claim from deciding it.</summary>
    private double Score
    {
        get
        {
            double centre = _sums[Log] / _sums[Precision];
            return (_sums[LogPull] - (centre * _sums[Pull])) / Math.Sqrt(_sums[LogSquared] - (centre * _sums[Log]));
        }
    }

    public Finding[] Warnings()
    {
        double share = Math.Abs(Shortfall);
        bool isGross = share > ShareBeyondDoubt && _sums[Gains] <= MaxGains * _sums[Loss];
        bool matters = isGross || (share > MinShare && Math.Abs(Score) > StandardErrors);
        if (_sums[Loss] <= 0 || !matters)
        {
            return [];
        }

        (string effect, string means) = Shortfall > 0 ? ("lowers", "higher") : ("raises", "lower");
        OptionSpec option = VariationSettings.PerRiskOption;
        return
        [
            new(
                ModelCodes.WithinFollowsMean,
                Invariant($"{option} {effect} the book's premiums by {100 * share:F1}% of its losses. The risks with {means} ")
                + "means also vary more, as is usual with skewed losses, so their experience is believed less than the others'. "
                + $"Leave {option} out, or add {VariationSettings.TransformOption}, which rebalances the book."),
        ];
    }

    private sealed unsafe class Terms(int column, double within) : NodeMap(Gains + 1)
    {
        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: column + 1));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double weight = statistics.Start(PremiumMap.Weight)[row], variance = statistics.Start(column)[row];
                double mean = weight > 0 ? statistics.Start(PremiumMap.Mean)[row] : 0;
                double precision = weight * (1 - statistics.Start(PremiumMap.Z)[row]) / variance;
                double pull = precision * (mean - statistics.Start(PremiumMap.Complement)[row]);
                double log = Math.Log(variance / within);
                output.Start(Loss)[row] = weight * mean;
                output.Start(Gains)[row] = weight * Math.Max(0, -mean);
                output.Start(Precision)[row] = precision;
                output.Start(Pull)[row] = pull;
                output.Start(Variance)[row] = variance * precision;
                output.Start(VariancePull)[row] = variance * pull;
                output.Start(Log)[row] = log * precision;
                output.Start(LogPull)[row] = log * pull;
                output.Start(LogSquared)[row] = log * log * precision;
            }
        }
    }
}
