using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>
/// The residuals of <see cref="PairedMoments"/>. A risk's own fit G⁻¹ h moves with the within matrix, so each value of that
/// takes a pass over the risks.
/// </summary>
/// <param name="Layout">Of the statistics.</param>
/// <param name="Origin">Where the evidence measures from.</param>
/// <param name="Squares">The products about each pair's own means.</param>
/// <param name="Observations">Of each measure.</param>
internal sealed record PairedResiduals(
    MeasureLayout Layout, double[] Origin, Matrix<double> Squares, IReadOnlyList<double> Observations)
    : Residuals(Squares, Observations)
{
    public override (double Squares, Matrix<double> ByWithin) At(
        VectorSweep sweep, Matrix<double> precision, Matrix<double> noise)
    {
        PooledLevel risks = sweep.Levels[^1];
        VectorRater rater = risks.Rater(sweep.ParentValues, Reading.Posterior(Layout.Size));
        var map = new Map(Layout, Origin, new PairedEvidence(Layout, Origin, precision), rater);
        double[] totals = risks.Nodes.Sum(map, map.Outputs).Totals;
        Matrix<double> aboutOwnFit = Squares + Symmetric.Unpack(Layout.Size, totals, map.AboutOwnFit);
        Matrix<double> expected = Squares + Symmetric.Unpack(Layout.Size, totals, map.Expected);
        return ((precision * aboutOwnFit).Trace(), Counted(precision) - Symmetric.Sandwich(precision, expected));
    }

    /// <summary>
    /// The outputs: the rater's b and MSE; G and h; the own fit; and the pairs' weighted products about the own fit, and those
    /// that are expected about the true means.
    /// </summary>
    private sealed unsafe class Map(MeasureLayout layout, double[] origin, Evidence evidence, VectorRater rater)
        : NodeMap((3 * layout.Size) + (4 * layout.Pairs), rater.ParentValues)
    {
        private readonly OwnFitMap _ownFit = new(layout.Size);

        public int AboutOwnFit => OwnFit + layout.Size;

        public int Expected => AboutOwnFit + layout.Pairs;

        private int Information => layout.Size + layout.Pairs;

        public int OwnFit => 2 * Information;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            (int size, int pairs) = (layout.Size, layout.Pairs);
            rater.Apply(statistics, parent, output);
            evidence.Write(statistics, output.SliceColumns(Information, pairs), output.SliceColumns(Information + pairs, size));
            _ownFit.Apply(output.SliceColumns(Information, pairs + size), parent, output.SliceColumns(OwnFit, size));
            for (int j = 0; j < size; j++)
            {
                for (int k = 0; k <= j; k++)
                {
                    Simd.ForRows(statistics.Rows, new Kernel(this, layout, origin, (j, k), statistics, output));
                }
            }
        }
    }

    private readonly unsafe struct Kernel(
        Map map, MeasureLayout layout, double[] origin, (int J, int K) pair, Columns risks, Columns output) : IRowwise
    {
        private readonly double _originJ = origin[pair.J], _originK = origin[pair.K];
        private readonly double* _weight = risks.Start(layout.Weight(pair.J, pair.K));
        private readonly double* _meanJ = risks.Start(layout.Mean(pair.J, pair.K));
        private readonly double* _meanK = risks.Start(layout.Mean(pair.K, pair.J));
        private readonly double* _estimateJ = output.Start(pair.J), _estimateK = output.Start(pair.K);
        private readonly double* _mse = output.Start(layout.Size + LaneMatrix.At(pair.J, pair.K));
        private readonly double* _ownJ = output.Start(map.OwnFit + pair.J), _ownK = output.Start(map.OwnFit + pair.K);
        private readonly double* _aboutOwnFit = output.Start(map.AboutOwnFit + LaneMatrix.At(pair.J, pair.K));
        private readonly double* _expected = output.Start(map.Expected + LaneMatrix.At(pair.J, pair.K));

        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T weight = T.Load(_weight + row), meanJ = T.Load(_meanJ + row) - _originJ, meanK = T.Load(_meanK + row) - _originK;
            (weight * (meanJ - T.Load(_ownJ + row)) * (meanK - T.Load(_ownK + row))).Store(_aboutOwnFit + row);
            T product = (meanJ - T.Load(_estimateJ + row)) * (meanK - T.Load(_estimateK + row));
            (weight * (product + T.Load(_mse + row))).Store(_expected + row);
        }
    }
}
