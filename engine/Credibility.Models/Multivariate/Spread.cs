using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>
/// How the risks' means lie about each other, for each pair of measures with weights u = √(Wⱼ Wₖ), or with the pair's own.
/// </summary>
/// <param name="Products">Σ u (mⱼ − m̄ⱼ)(mₖ − m̄ₖ), about the u-weighted means.</param>
/// <param name="Volumes">Σ u − Σ u²/Σ u.</param>
internal sealed record Spread(Matrix<double> Products, Matrix<double> Volumes)
{
    /// <summary>A risk with more of Σ u than this would lose the digits of Σ u − u. No two can have it.</summary>
    private const double DominantShare = 0.75;

    /// <summary>One pass over the risks.</summary>
    public static Spread Of(ILevel risks, MeasureLayout layout, Census census)
    {
        var places = new Places(layout);
        double[] sums = risks.Sum(new Map(layout, census), places.End).Totals;
        return new(Symmetric(Product), Symmetric(Volume));

        Matrix<double> Symmetric(Func<int, int, double> entry) => Matrix<double>.Build.Dense(
            layout.Size, layout.Size, (j, k) => census.Risks(j, k) < 2 ? 0 : entry(Math.Max(j, k), Math.Min(j, k)));

        double Product(int j, int k) =>
            sums[LaneMatrix.At(j, k)] - (sums[places.Gap(j, k)] * (sums[places.Gap(k, j)] / census.Weight(j, k)));

        double Volume(int j, int k)
        {
            double total = census.Weight(j, k), minor = sums[places.Minor(j, k)];
            return sums[places.Minor(j, k) + 1] + (minor < total / 2 ? (total - minor) / total * minor : 0);
        }
    }

    /// <summary>The outputs: first each pair's Σ u dⱼ dₖ, where d is a mean's distance from the book's.</summary>
    private readonly struct Places(MeasureLayout layout)
    {
        public int End => layout.Pairs + (2 * layout.WeightPairs) + (layout.Weights * layout.Size);

        /// <summary>Σ u, and after it Σ u (1 − u/Σ u), both without a dominant risk.</summary>
        public int Minor(int j, int k) => layout.Pairs + (2 * layout.WeightPair(j, k));

        /// <summary>Σ u dⱼ.</summary>
        public int Gap(int j, int k) => layout.Pairs + (2 * layout.WeightPairs) + j + (layout.SharesWeight ? 0 : k * layout.Size);
    }

    private sealed unsafe class Map(MeasureLayout layout, Census census) : NodeMap(new Places(layout).End)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(statistics.Width >= layout.MinWidth && output.Holds(Outputs, statistics.Rows));
            for (int j = 0; j < layout.Size; j++)
            {
                for (int k = 0; k <= j; k++)
                {
                    Simd.ForRows(statistics.Rows, new Kernel(layout, census, j, k, statistics, output));
                }
            }
        }
    }

    private readonly unsafe struct Kernel(MeasureLayout layout, Census census, int j, int k, Columns risks, Columns output)
        : IRowwise
    {
        private readonly bool _sameWeight = layout.Weight(j, k) == layout.Weight(k, j);
        private readonly double _centreJ = census.Mean(j), _centreK = census.Mean(k);
        private readonly double _perTotal = census.Risks(j, k) == 0 ? 0 : 1 / census.Weight(j, k);
        private readonly double* _weightJ = risks.Start(layout.Weight(j, k)), _weightK = risks.Start(layout.Weight(k, j));
        private readonly double* _meanJ = risks.Start(layout.Mean(j, k)), _meanK = risks.Start(layout.Mean(k, j));
        private readonly double* _product = output.Start(LaneMatrix.At(j, k));
        private readonly double* _gapJ = output.Start(new Places(layout).Gap(j, k));
        private readonly double* _gapK = output.Start(new Places(layout).Gap(k, j));
        private readonly double* _minor = output.Start(new Places(layout).Minor(j, k));
        private readonly double* _minorVolume = output.Start(new Places(layout).Minor(j, k) + 1);

        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T joint = Census.JointWeight(T.Load(_weightJ + row), T.Load(_weightK + row), _sameWeight);
            T gapJ = T.Load(_meanJ + row) - _centreJ, gapK = T.Load(_meanK + row) - _centreK;
            T share = joint * _perTotal, minor = joint & T.Above(DominantShare, share);
            (joint * gapJ * gapK).Store(_product + row);
            (joint * gapJ).Store(_gapJ + row);
            (joint * gapK).Store(_gapK + row);
            minor.Store(_minor + row);
            (minor * (1.0 - share)).Store(_minorVolume + row);
        }
    }
}
