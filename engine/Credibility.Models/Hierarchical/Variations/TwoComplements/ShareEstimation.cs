using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>
/// Fits x = μ + b (V − centre) + θ + ε to the risks that have a V. It takes turns: the between variances from what b leaves of
/// the means, by the job's estimator, and b by generalised least squares under those variances.
/// </summary>
internal sealed class ShareEstimation
{
    private const int MaxRounds = 100;

    /// <summary>In standard errors of b.</summary>
    private const double Settled = 1e-5;

    /// <summary>Differences in V of this relative size are rounding.</summary>
    private const double Rounding = 1e-10;

    private readonly Book _book;
    private readonly ScalarSettings _settings;
    private readonly double _centre;

    /// <summary>The book's risks are <see cref="SecondNodes"/>, and <paramref name="settings"/> give σ².</summary>
    public ShareEstimation(Book book, ScalarSettings settings, SecondSettings second, double centre)
    {
        (_book, _settings, _centre) = (book, settings, centre);
        Share = second.Share ?? 0;
        Variances = FitVariances();
        if (second.Share is not null)
        {
            return;
        }

        var estimates = new Tier(new DerivedLevel(book.Risks, new Combination(0, 1, centre)), NodeLayout.Risks(0));
        Converged = false;
        while (!Converged && Rounds < MaxRounds)
        {
            Regress(estimates, second.Column);
            Variances = FitVariances();
            Rounds++;
        }
    }

    /// <summary>b, not below 0.</summary>
    public double Share { get; private set; }

    /// <summary>b before that floor.</summary>
    public double RawShare { get; private set; }

    /// <summary>The error variance of b; 0 if it is given.</summary>
    public double Error { get; private set; }

    /// <summary>Of what b leaves.</summary>
    public Estimate Variances { get; private set; }

    /// <summary>The recursion on V − centre in place of the means. Null if b is given.</summary>
    public Sweep? OfEstimates { get; private set; }

    public int Rounds { get; }

    public bool Converged { get; private set; } = true;

    private Estimate FitVariances() =>
        Estimation.Run(_book with { Risks = new DerivedLevel(_book.Risks, new Combination(1, -Share, _centre)) }, _settings);

    private void Regress(Tier estimates, string column)
    {
        IReadOnlyList<double> between = Variances.Between;
        MeanPrior? prior = _settings.Prior is { } given ? given with { Mean = 0 } : null;
        OfEstimates = new Sweep(_book.Hierarchy, estimates, Variances.Within, (level, _, _) => between[level], prior);
        var terms = new Terms(
            new LevelVariances(between[^1], Variances.Within),
            _centre,
            _settings.Prior?.Mean ?? Variances.Sweep.Collective,
            OfEstimates.Parents[^1].Premium);
        double[] sums = _book.Risks.Sum(terms, terms.Outputs).Totals;
        if (sums[Terms.Information] <= Rounding * Rounding * sums[Terms.Size])
        {
            throw CredibilityException.Model($"Every risk that has a value in '{column}' has the same, so its weight cannot be "
                + $"estimated. For one estimate of the whole book, use --mean with --mean-variance.");
        }

        Error = 1 / sums[Terms.Information];
        RawShare = StructuralParameters.Finite(sums[Terms.Product] * Error);
        double next = Math.Max(0, RawShare);
        Converged = Math.Abs(next - Share) <= Settled * Math.Sqrt(Error);
        Share = next;
    }

    /// <summary>Moments whose mean combines a risk's mean and its V − centre. A risk without V has no observations.</summary>
    private sealed unsafe class Combination(double ofMean, double ofEstimate, double centre) : NodeMap(WeightedMoments.Size)
    {
        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondNodes.Estimate + 1));
            output[WeightedMoments.Squares].Clear();
            for (int row = 0; row < statistics.Rows; row++)
            {
                double gap = statistics.Start(SecondNodes.Estimate)[row] - centre;
                double mean = (ofMean * statistics.Start(SecondNodes.Mean)[row]) + (ofEstimate * gap);
                bool isKnown = !double.IsNaN(gap);
                output.Start(WeightedMoments.Count)[row] = isKnown ? statistics.Start(SecondNodes.Count)[row] : 0;
                output.Start(WeightedMoments.Weight)[row] = isKnown ? statistics.Start(SecondNodes.Weight)[row] : 0;
                output.Start(WeightedMoments.Mean)[row] = isKnown ? mean : 0;
            }
        }
    }

    /// <summary>A risk's precision times its distance from its parent's premium is its entry of Var⁻¹ × the residuals.</summary>
    private sealed unsafe class Terms(LevelVariances variances, double centre, double collective, double[] fitted)
        : NodeMap(Size + 1, fitted)
    {
        public const int Information = 0, Product = 1, Size = 2;

        [MethodImpl(Simd.Hot)]
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: SecondNodes.Estimate + 1));
            for (int row = 0; row < statistics.Rows; row++)
            {
                double estimate = statistics.Start(SecondNodes.Estimate)[row], weight = statistics.Start(SecondNodes.Weight)[row];
                double precision = weight / ((variances.Between * weight) + variances.Noise);
                double pull = precision * (estimate - centre - parent.Start(0)[row]);
                bool isKnown = !double.IsNaN(estimate);
                output.Start(Information)[row] = isKnown ? pull * (estimate - centre) : 0;
                output.Start(Product)[row] = isKnown ? pull * (statistics.Start(SecondNodes.Mean)[row] - collective) : 0;
                output.Start(Size)[row] = isKnown ? precision * estimate * estimate : 0;
            }
        }
    }
}
