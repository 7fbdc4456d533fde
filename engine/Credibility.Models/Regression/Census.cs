using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Regression;

/// <summary>What two passes that need no parameter tell of a book. Variable 0 is the ratio, and the covariates follow.</summary>
internal sealed class Census
{
    private const int Rows = 0, Volume = 1, Observed = 2, Rank = 3, Residual = 4, Weighted = 5;

    /// <summary>What is left of squares that a line explains in full is rounding.</summary>
    private const double RoundingShare = 1e-14;

    private readonly double[] _totals;

    public Census(ILevel risks, int size)
    {
        var first = new FirstMap(size);
        Sums sums = risks.Sum(first, totals: first.Outputs - Observed);
        ByParent = sums.ByParent;
        _totals = [.. ByParent.Select(column => Runs.Sum(column)), .. sums.Totals];
        double[] rough = [.. _totals[Weighted..].Select(sum => Weight > 0 ? sum / Weight : 0)];
        var second = new SecondMap(rough);
        double[] about = [.. risks.Sum(second, second.Outputs).Totals.Select(sum => Weight > 0 ? sum / Weight : 0)];
        Means = [.. rough.Select((mean, j) => mean + about[j])];
        Covariance = new double[size, size];
        for (int j = 0; j < size; j++)
        {
            for (int k = 0; k < size; k++)
            {
                Covariance[j, k] = about[size + LaneMatrix.At(j, k)] - (about[j] * about[k]);
            }
        }

        if (!_totals.Concat(about).All(double.IsFinite))
        {
            throw CredibilityException.Model("The ratios, covariates or weights are too large for their variances to be "
                + "computed. Look for placeholder values, or change their units.");
        }
    }

    /// <summary>The observations, and their weight, beneath each of the risks' parents.</summary>
    public double[][] ByParent { get; }

    /// <summary>The number of risks with observations.</summary>
    public double Risks => _totals[Observed];

    public double Observations => _totals[Rows];

    public double Weight => _totals[Volume];

    /// <summary>Σ (n − rank) over the risks.</summary>
    public double Freedom => Observations - _totals[Rank];

    /// <summary>The weighted squares about each risk's own line.</summary>
    public double ResidualSquares => _totals[Residual];

    public double[] Means { get; }

    /// <summary>Weighted, over all observations.</summary>
    public double[,] Covariance { get; }

    private sealed unsafe class FirstMap(int size) : NodeMap(Weighted + size)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) =>
            LaneMatrix.ForRows(size, statistics.Rows, size + LaneMatrix.Triangle(size), new Kernel(statistics, output));

        private readonly struct Kernel(Columns statistics, Columns output) : IMatrixRows
        {
            [MethodImpl(Simd.Hot)]
            public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
                where T : unmanaged, ILanes<T>
                where TSize : struct, IMatrixSize
            {
                Debug.Assert(output.Holds(Weighted + matrix.Size, end));
                for (int row = start; row < end; row += T.Count)
                {
                    var risk = new RiskRows<T, TSize>(matrix, statistics, row);
                    T rank = risk.Factor(scratch + matrix.Size, scratch), squares = risk.Product(0, 0);
                    T residual = squares - matrix.Dot(scratch, scratch);
                    residual &= T.Above(risk.Count, rank) & T.Above(residual, squares * RoundingShare);
                    (T.Above(risk.Weight, 0) & 1).Store(output.Start(Observed) + row);
                    risk.Count.Store(output.Start(Rows) + row);
                    risk.Weight.Store(output.Start(Volume) + row);
                    rank.Store(output.Start(Rank) + row);
                    residual.Store(output.Start(Residual) + row);
                    for (int j = 0; j < matrix.Size; j++)
                    {
                        (risk.Weight * risk.Mean(j)).Store(output.Start(Weighted + j) + row);
                    }
                }
            }
        }
    }

    /// <summary>The weighted gaps from a centre, then their products.</summary>
    private sealed unsafe class SecondMap(double[] centre) : NodeMap(centre.Length + LaneMatrix.Triangle(centre.Length))
    {
        public override void Apply(Columns statistics, Columns parent, Columns output) =>
            LaneMatrix.ForRows(centre.Length, statistics.Rows, centre.Length, new Kernel(centre, statistics, output));

        private readonly struct Kernel(double[] centre, Columns statistics, Columns output) : IMatrixRows
        {
            [MethodImpl(Simd.Hot)]
            public void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* gaps)
                where T : unmanaged, ILanes<T>
                where TSize : struct, IMatrixSize
            {
                Debug.Assert(output.Holds(matrix.Size + matrix.Triangle, end));
                for (int row = start; row < end; row += T.Count)
                {
                    var risk = new RiskRows<T, TSize>(matrix, statistics, row);
                    for (int j = 0, product = matrix.Size; j < matrix.Size; j++)
                    {
                        gaps[j] = risk.Mean(j) - centre[j];
                        T weighted = risk.Weight * gaps[j];
                        weighted.Store(output.Start(j) + row);
                        for (int k = 0; k <= j; k++)
                        {
                            ((weighted * gaps[k]) + risk.Product(j, k)).Store(output.Start(product++) + row);
                        }
                    }
                }
            }
        }
    }
}
