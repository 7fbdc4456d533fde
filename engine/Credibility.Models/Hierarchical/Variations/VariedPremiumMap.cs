using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>Stein's correction for so many risks, with the between variance as it was before any floor.</summary>
internal readonly record struct SteinCorrection(double Risks, double Between)
{
    public double Factor => (Risks - 3) / (Risks - 1);
}

/// <summary>All that rating a risk needs, in a form that a fit can carry.</summary>
/// <param name="Rows">Gives the rows their volumes.</param>
/// <param name="Noise">The error variance of a mean of volume 1.</param>
/// <param name="Stein">Unused without the correction.</param>
/// <param name="Factor">On premiums that were transformed back.</param>
internal readonly record struct RatingConstants(RowVariance Rows, double Noise, SteinCorrection Stein, double Factor)
{
    private const string FloorColumn = "row_floor", WithinColumn = "row_within", NoiseColumn = "noise";
    private const string RisksColumn = "stein_risks", BetweenColumn = "stein_between", FactorColumn = "balance_factor";

    public static RatingConstants From(FitTable ofBook) => new(
        new RowVariance(ofBook.Number(FloorColumn), ofBook.Number(WithinColumn)),
        ofBook.Number(NoiseColumn),
        new SteinCorrection(ofBook.Number(RisksColumn), ofBook.Number(BetweenColumn)),
        ofBook.Number(FactorColumn));

    public FitTable ToTable() => new(FitKey.Book)
    {
        { FloorColumn, Rows.Floor },
        { WithinColumn, Rows.Within },
        { NoiseColumn, Noise },
        { RisksColumn, Stein.Risks },
        { BetweenColumn, Stein.Between },
        { FactorColumn, Factor },
    };
}

/// <summary>The step down to the risks under any variations. The parents give a premium, its mse and their risks' λ.</summary>
internal sealed unsafe class VariedPremiumMap(
    VariationSettings variations,
    VariedResults results,
    NodeLayout layout,
    RatingConstants constants,
    Premiums parents,
    double[] betweenByParent)
    : NodeMap(results.Shape.Columns.Count, parents.Premium, parents.Mse, betweenByParent)
{
    private const int ParentPremium = 0, ParentMse = 1, ParentBetween = 2;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        var nodes = new NodeColumns(statistics, layout);
        Simd.ForRows(statistics.Rows, new Kernel(nodes, constants.Noise, variations.Stein, constants.Stein, parent, output));
        variations.Transform?.Restore(
            output[PremiumMap.Mean],
            output[PremiumMap.Complement],
            output[PremiumMap.Premium],
            output[PremiumMap.Mse],
            constants.Factor);
        if (results.Experience is int experience)
        {
            VariedResults.Divide(statistics[TransformedMoments.Total], output[PremiumMap.Weight], output[experience]);
        }

        if (results.Between is int between)
        {
            parent[ParentBetween].CopyTo(output[between]);
        }

        if (results.Within is int within)
        {
            statistics[OwnWithin.Variance].CopyTo(output[within]);
        }
    }

    private readonly struct Kernel(
        NodeColumns nodes, double noise, bool corrects, SteinCorrection stein, Columns parent, Columns output) : IRowwise
    {
        private readonly double _steinNoise = stein.Factor * noise;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T volume = T.Load(nodes.Volume + row), mean = T.Load(nodes.Mean + row);
            T complement = T.Load(parent.Start(ParentPremium) + row), parentMse = T.Load(parent.Start(ParentMse) + row);
            T between = T.Load(parent.Start(ParentBetween) + row);
            T observed = T.Above(volume, default), signal = volume * between, total = signal + noise;
            T credible = T.Above(signal, default), z = (signal / total) & credible, rest = T.Select(credible, noise / total, 1.0);
            T mse = rest * (between + (rest * parentMse));
            if (corrects)
            {
                T unfloored = (volume * stein.Between) + noise;
                T corrected = T.Select(observed & T.Above(unfloored, _steinNoise), _steinNoise / unfloored, 1.0);

                // The move away from the best linear premium is uncorrelated with that premium's error.
                T move = corrected - rest;
                mse += (move * move * ((total / volume) - parentMse)) & observed;
                (z, rest) = (1.0 - corrected, corrected);
            }

            T.Load(nodes.Count + row).Store(output.Start(PremiumMap.Observations) + row);
            T.Load(nodes.Weight + row).Store(output.Start(PremiumMap.Weight) + row);
            T.Select(observed, mean, double.NaN).Store(output.Start(PremiumMap.Mean) + row);
            z.Store(output.Start(PremiumMap.Z) + row);
            complement.Store(output.Start(PremiumMap.Complement) + row);
            ((z * mean) + (rest * complement)).Store(output.Start(PremiumMap.Premium) + row);
            mse.Store(output.Start(PremiumMap.Mse) + row);
        }
    }
}
