using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>De Vylder's iterative estimator for one level: the fixed point of Λ = sym(Σ Z (b̂ − β)(b̂ − β)ᵀ) / (I − 1).</summary>
internal static class PseudoEstimator
{
    private const int MaxSteps = 2000;
    private const double Tolerance = 1e-8;

    /// <summary>A matrix that shrinks for ever counts as 0 once the whole book's weight would get no more credibility.</summary>
    private const double NegligibleFactor = 1e-10;

    /// <summary>Each step takes two passes over the risks.</summary>
    /// <exception cref="CredibilityException">Fewer than two risks have full rank.</exception>
    public static VectorEstimate Run(Book book, Design design, Matrix<double> within, VectorPrior? prior, double weight)
    {
        int size = design.Size;
        var evidence = new LineEvidence(design);
        Reading[] estimates = Reading.Posterior(size)[..size];
        double[] first = Sum(Vector<double>.Build.Dense(size), rater: null);
        double risks = first[2 * size];
        if (risks < 2)
        {
            throw CredibilityException.Model($"The iterative estimator needs two risks whose own rows determine all {size} "
                + $"coefficients, and this book has {risks}. Use --estimator reml.");
        }

        Vector<double> plainMean = Vector<double>.Build.Dense(first[size..(2 * size)]) / risks;
        Matrix<double> between = Spread(prior is { Variance: null } ? prior.Mean : plainMean, rater: null);
        for (int step = 1; step < MaxSteps; step++)
        {
            VectorSweep sweep = Sweep(between);
            Matrix<double> next = Spread(sweep.Collective.Mean, sweep.Levels[0].Rater(sweep.ParentValues, estimates));
            bool vanishes = next.Trace() * weight < NegligibleFactor * within[0, 0];
            if (vanishes || (next - between).FrobeniusNorm() < Tolerance * next.FrobeniusNorm())
            {
                return new VectorEstimate(Sweep(vanishes ? Symmetric.Zero(size) : next), [], step + 1, Converged: true);
            }

            between = next;
        }

        string warning = $"The iterative estimator did not converge in {MaxSteps} iterations, and the premiums rest on its last "
            + "values. Compare them with those of --estimator reml.";
        return new VectorEstimate(Sweep(between), [new Finding(ModelCodes.NotConverged, warning)], MaxSteps, Converged: false);

        VectorSweep Sweep(Matrix<double> matrix) => new(book, evidence, new VectorVariances(within, [matrix]), prior);

        Matrix<double> Spread(Vector<double> mean, VectorRater? rater) =>
            StartingEstimate.Clip(Symmetric.Unpack(size, Sum(mean, rater), (2 * size) + 1) / (risks - 1));

        double[] Sum(Vector<double> mean, VectorRater? rater)
        {
            var map = new SpreadMap(design, [.. mean], rater);
            return book.Risks.Sum(map, map.Outputs).Totals;
        }
    }

    /// <summary>
    /// The rater's b, then for a risk of full rank b̂ − β, 1 and sym((b − β)(b̂ − β)ᵀ), since b − β = Z (b̂ − β).
    /// Without a rater Z is the identity.
    /// </summary>
    private sealed unsafe class SpreadMap(Design design, double[] mean, VectorRater? rater)
        : NodeMap((2 * design.Size) + 1 + LaneMatrix.Triangle(design.Size), rater?.ParentValues ?? [])
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            int size = design.Size;
            rater?.Apply(statistics, parent, output);
            var kernel = new Kernel(design, mean, rater is not null, statistics, output);
            LaneMatrix.ForRows(size, statistics.Rows, (2 * size) + LaneMatrix.Triangle(size), kernel);
        }

        private readonly struct Kernel(Design design, double[] mean, bool isRated, Columns statistics, Columns output)
            : IMatrixRows
        {
            [MethodImpl(Simd.Hot)]
            public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* gaps)
                where T : unmanaged, ILanes<T>
                where TSize : struct, IMatrixSize
            {
                Debug.Assert(output.Holds((2 * matrix.Size) + 1 + matrix.Triangle, end));
                T* shrunk = gaps + matrix.Size;
                for (int row = start; row < end; row += T.Count)
                {
                    T full = new RiskRows<T, TSize>(matrix, statistics, row).FitAlone(design, gaps, shrunk);
                    (full & 1).Store(output.Start(2 * matrix.Size) + row);
                    for (int j = 0, product = (2 * matrix.Size) + 1; j < matrix.Size; j++)
                    {
                        gaps[j] = (gaps[j] - mean[j]) & full;
                        shrunk[j] = isRated ? T.Load(output.Start(j) + row) - mean[j] : gaps[j];
                        shrunk[j].Store(output.Start(j) + row);
                        gaps[j].Store(output.Start(matrix.Size + j) + row);
                        for (int k = 0; k <= j; k++)
                        {
                            (((shrunk[j] * gaps[k]) + (shrunk[k] * gaps[j])) * 0.5).Store(output.Start(product++) + row);
                        }
                    }
                }
            }
        }
    }
}
