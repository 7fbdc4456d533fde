using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Conjugate;

/// <summary>The result columns of a family with one measure, from the outputs of <see cref="EvidenceMap"/>.</summary>
internal static unsafe class PosteriorMap
{
    private const int First = PremiumMap.Mse + 1, Second = First + 1, Reciprocal = Second + 1;

    public static ResultShape Shape(ConjugateSettings settings)
    {
        Family family = settings.Family;
        string[] optional =
        [
            .. family.HasNormalPrior ? (string[])["location", "location_variance"] : ["alpha", "beta"],
            .. family.Likelihood == Likelihood.Life ? (string[])["reciprocal"] : [],
        ];
        ResultColumn[] bounds = settings.Tail is null ? [] : [new("lower"), new("upper")];
        return new(
            [
                .. PremiumMap.Shape.Columns.Take(PremiumMap.Mse),
                ResultColumn.For(ColumnRole.Mse).Optional(),
                .. optional.Select(name => new ResultColumn(name, ResultKind.OptionalNumber)),
                .. bounds,
            ],
            family.RatesHazard ? [] : PremiumMap.Shape.Balances);
    }

    /// <summary>A node that does not <paramref name="learn"/> shows its experience beside the prior.</summary>
    public static NodeMap For(ConjugateSettings settings, Prior prior, bool learn)
    {
        double root = 1 / settings.Exponent;
        return settings.Family.Likelihood switch
        {
            Likelihood.Normal => Of(new NormalLocation(prior, isLog: false)),
            Likelihood.Lognormal => Of(new NormalLocation(prior, isLog: true)),
            Likelihood.TransformedGamma when prior.IsCertain => Of(new Certain(
                Math.Exp(GammaScale.LogMeanAtUnitRate(prior.Dispersion, root)) * Math.Pow(prior.First / prior.Dispersion, root))),
            _ when prior.IsCertain => Of(new Certain(prior.First)),
            Likelihood.Binomial => Of(new BetaShare(prior)),
            Likelihood.NegativeBinomial => Of(new BetaOdds(prior)),
            Likelihood.Gamma or Likelihood.TransformedGamma => Of(new GammaScale(prior, root)),
            _ => Of(new GammaRate(prior)),
        };

        NodeMap Of<TLaw>(TLaw law)
            where TLaw : struct, ILaw => new Map<TLaw>(settings, law, learn);
    }

    /// <summary>Under a gamma posterior; NaN where it is infinite.</summary>
    [MethodImpl(Simd.Inline)]
    private static double MeanOfReciprocal(in Posterior posterior) =>
        posterior.First > 1 ? posterior.Second / (posterior.First - 1) : double.NaN;

    private sealed class Map<TLaw>(ConjugateSettings settings, TLaw law, bool learn) : NodeMap(Shape(settings).Columns.Count)
        where TLaw : struct, ILaw
    {
        private readonly double _collective = law.After(0, 0).Premium;
        private readonly Tail? _tail = settings.Tail is { } probability ? new Tail(probability) : null;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: EvidenceMap.Total + 1));
            statistics[EvidenceMap.Count].CopyTo(output[PremiumMap.Observations]);
            statistics[EvidenceMap.Weight].CopyTo(output[PremiumMap.Weight]);
            output[PremiumMap.Complement].Fill(_collective);
            bool isHazard = settings.Family.RatesHazard, isLife = settings.Family.Likelihood == Likelihood.Life;
            double* first = statistics.Start(EvidenceMap.First), second = statistics.Start(EvidenceMap.Second);
            double* above = isHazard ? first : statistics.Start(EvidenceMap.Total);
            double* below = isHazard ? second : statistics.Start(EvidenceMap.Weight);
            TLaw own = law;
            for (int row = 0; row < statistics.Rows; row++)
            {
                double addedToFirst = learn ? first[row] : 0;
                double addedToSecond = learn ? second[row] : 0;
                Posterior posterior = own.After(addedToFirst, addedToSecond);
                output.Start(PremiumMap.Mean)[row] = below[row] > 0 ? above[row] / below[row] : double.NaN;
                output.Start(PremiumMap.Z)[row] = posterior.Z;
                output.Start(PremiumMap.Premium)[row] = posterior.Premium;
                output.Start(PremiumMap.Mse)[row] = posterior.Mse;
                output.Start(First)[row] = posterior.First;
                output.Start(Second)[row] = posterior.Second;
                if (isLife)
                {
                    output.Start(Reciprocal)[row] = own is Certain ? 1 / posterior.Premium : MeanOfReciprocal(posterior);
                }

                if (_tail is { } tail)
                {
                    (output.Start(Outputs - 2)[row], output.Start(Outputs - 1)[row]) = own.Interval(posterior, tail);
                }
            }
        }
    }
}
