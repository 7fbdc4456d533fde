using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>
/// The evidence of <see cref="PairedMoments"/> under a within matrix with the inverse P. With A a pair's weight and d the
/// distance of the second measure's mean in that pair from the <paramref name="origin"/>, Gⱼₖ = Pⱼₖ Aⱼₖ and hⱼ = Σₖ Gⱼₖ dₖ.
/// </summary>
internal sealed unsafe class PairedEvidence(MeasureLayout layout, double[] origin, Matrix<double> precision)
    : Evidence(layout.Size)
{
    private readonly double[] _precision = Symmetric.Pack(precision);

    public override Evidence Weighed(Matrix<double> precision) => new PairedEvidence(layout, origin, precision);

    public override void Write(Columns statistics, Columns information, Columns score)
    {
        Debug.Assert(statistics.Width >= layout.MinWidth);
        Debug.Assert(information.Holds(layout.Pairs, statistics.Rows) && score.Holds(Size, statistics.Rows));
        for (int j = 0; j < Size; j++)
        {
            score[j].Clear();
            for (int k = 0; k < Size; k++)
            {
                int place = LaneMatrix.At(j, k);
                double* weights = statistics.Start(layout.Weight(k, j)), means = statistics.Start(layout.Mean(k, j));
                var kernel = new Kernel(weights, means, origin[k], _precision[place], information.Start(place), score.Start(j));
                Simd.ForRows(statistics.Rows, kernel);
            }
        }
    }

    private readonly struct Kernel(
        double* weights, double* means, double origin, double precision, double* information, double* score) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T entry = T.Load(weights + row) * precision;
            entry.Store(information + row);
            (T.Load(score + row) + (entry * (T.Load(means + row) - origin))).Store(score + row);
        }
    }
}
