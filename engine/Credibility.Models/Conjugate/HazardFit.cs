using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.RootFinding;

namespace Credibility.Models.Conjugate;

/// <summary>
/// Fits a gamma prior to failures D in exposures T. T depends on the hazard, so the moments of D / T are biased or do not
/// exist. But whatever the censoring, the posteriors' first two moments average to the prior's. Given the prior's rate, the
/// first of those equations gives its mean; the second is then solved for the rate.
/// </summary>
internal sealed unsafe class HazardFit(ILevel evidence)
{
    /// <summary>The rates that are searched lie within e to this power of a risk's average exposure.</summary>
    private const double Reach = 18;

    private const double Stride = 1.5;

    private readonly Dictionary<double, (double Mean, double Excess)> _tried = [];

    public PriorFit Run()
    {
        double risks = evidence.Sum(new Terms(1), totals: Terms.Count).Totals[Terms.Observed];
        PriorFit.RequireRisks(risks, 2);
        double[] totals = evidence.Sum(new PickMap(EvidenceMap.First, EvidenceMap.Second), totals: 2).Totals;
        (double failures, double exposure) = (totals[0], totals[1]);
        if (!(failures > 0 && exposure > 0 && double.IsFinite(failures / exposure) && double.IsFinite(exposure)))
        {
            throw CredibilityException.Model(
                $"The book has no failure, or no finite exposure above 0, so the prior cannot be fitted. {PriorFit.Cure}");
        }

        double start = Math.Log(exposure / risks), at = start;
        double step = Excess(at) > 0 ? -Stride : Stride;
        while ((Excess(at + step) > 0) == (step < 0))
        {
            at += step;
            if (Math.Abs(at - start) > Reach)
            {
                return step > 0
                    ? new(new Prior(failures / exposure, 0, 1), [PriorFit.NoSpread], _tried.Count)
                    : throw CredibilityException.Model($"The risks differ more than any gamma prior allows. {PriorFit.Cure}");
            }
        }

        if (!Brent.TryFindRoot(Excess, Math.Min(at, at + step), Math.Max(at, at + step), 1e-11, 100, out double root))
        {
            throw CredibilityException.Model($"The search for the prior did not converge. {PriorFit.Cure}");
        }

        double rate = Math.Exp(root);
        return new(new Prior(Try(root).Mean * rate, rate, 1), [], _tried.Count);
    }

    private double Excess(double logRate) => Try(logRate).Excess;

    /// <summary>The prior's mean, and by how much the posteriors' second moments exceed its own, on a scale of about 1.</summary>
    private (double Mean, double Excess) Try(double logRate)
    {
        if (_tried.TryGetValue(logRate, out (double, double) known))
        {
            return known;
        }

        double rate = Math.Exp(logRate);
        double[] sums = evidence.Sum(new Terms(rate), totals: Terms.Count).Totals;
        double shape = sums[Terms.Failures] / sums[Terms.Z];
        double moves = sums[Terms.FailuresSquared] - (2 * shape * sums[Terms.Product]) + (shape * shape * sums[Terms.ZSquared]);
        double variances = (shape * sums[Terms.ZSquared]) - sums[Terms.Product] - sums[Terms.Failures];
        return _tried[logRate] = (shape / rate, (moves + variances) / sums[Terms.Failures]);
    }

    /// <summary>
    /// With z = T / (T + rate) and d = (1 − z) D, a posterior's mean is the prior's plus (d − shape × z) / rate.
    /// </summary>
    private sealed class Terms(double rate) : NodeMap(Count)
    {
        public const int Observed = 0, Failures = 1, Z = 2, FailuresSquared = 3, Product = 4, ZSquared = 5, Count = 6;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: EvidenceMap.Second + 1));
            Simd.ForRows(statistics.Rows, new Kernel(statistics, rate, output));
        }

        private readonly struct Kernel(Columns evidence, double rate, Columns output) : IRowwise
        {
            [MethodImpl(Simd.Inline)]
            public void At<T>(int row)
                where T : unmanaged, ILanes<T>
            {
                T exposure = T.Load(evidence.Start(EvidenceMap.Second) + row), inverse = (T)1.0 / (exposure + rate);
                T z = exposure * inverse, d = T.Load(evidence.Start(EvidenceMap.First) + row) * inverse * rate;
                (T.Above(T.Load(evidence.Start(EvidenceMap.Weight) + row), default) & 1.0).Store(output.Start(Observed) + row);
                d.Store(output.Start(Failures) + row);
                z.Store(output.Start(Z) + row);
                (d * d).Store(output.Start(FailuresSquared) + row);
                (d * z).Store(output.Start(Product) + row);
                (z * z).Store(output.Start(ZSquared) + row);
            }
        }
    }
}
