using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;

namespace Credibility.Models.Multivariate;

/// <summary>A risk's weights on a diagonal, and each times its mean's distance from the <paramref name="origin"/>.</summary>
internal sealed unsafe class MeasureEvidence(MeasureLayout layout, double[] origin) : Evidence(layout.Size)
{
    public override void Write(Columns statistics, Columns information, Columns score)
    {
        Debug.Assert(statistics.Width >= layout.MinWidth);
        Debug.Assert(information.Holds(layout.Pairs, statistics.Rows) && score.Holds(Size, statistics.Rows));
        for (int j = 0; j < Size; j++)
        {
            for (int k = 0; k < j; k++)
            {
                information[LaneMatrix.At(j, k)].Clear();
            }

            double* weights = statistics.Start(layout.Weight(j)), means = statistics.Start(layout.Mean(j));
            double* diagonal = information.Start(LaneMatrix.At(j, j));
            Simd.ForRows(statistics.Rows, new Kernel(weights, means, origin[j], diagonal, score.Start(j)));
        }
    }

    private readonly struct Kernel(double* weights, double* means, double origin, double* information, double* score) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T weight = T.Load(weights + row);
            weight.Store(information + row);
            (weight * (T.Load(means + row) - origin)).Store(score + row);
        }
    }
}
