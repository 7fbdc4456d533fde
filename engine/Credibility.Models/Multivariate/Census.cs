using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>The first pass over the risks, which needs no parameter.</summary>
internal sealed class Census
{
    private readonly MeasureLayout _layout;
    private readonly Places _places;
    private readonly double[] _totals;

    public Census(ILevel risks, MeasureLayout layout)
    {
        (_layout, _places) = (layout, new Places(layout));
        Sums sums = risks.Sum(new Map(layout), _places.End);
        (ParentVolumes, _totals) = (sums.ByParent, sums.Totals);
        Products = layout.SharesNoise
            ? Symmetric.Unpack(layout.Size, _totals, _places.Products)
            : Matrix<double>.Build.DenseOfDiagonalArray(_totals[_places.Products.._places.End]);
    }

    /// <summary>The observations and then each weight, as columns with a row per parent.</summary>
    public double[][] ParentVolumes { get; }

    /// <summary>Σ w (xⱼ − mⱼ)(xₖ − mₖ) about the risks' own means. Diagonal unless the measures share noise.</summary>
    public Matrix<double> Products { get; }

    /// <summary>The number of risks that have observations of both measures.</summary>
    public double Risks(int j, int k) => _totals[_places.Risks + _layout.WeightPair(j, k)];

    /// <summary>Σ √(Wⱼ Wₖ), or the sum of the pair's own weights if it has such.</summary>
    public double Weight(int j, int k) => _totals[_places.Weights + _layout.WeightPair(j, k)];

    public double Observations(int j) => _totals[Places.Counts + j];

    /// <summary>Σ (n − 1).</summary>
    public double Freedom(int j) => Observations(j) - Risks(j, j);

    /// <summary>The weighted mean of all rows; 0 without any.</summary>
    public double Mean(int j) => Risks(j, j) == 0 ? 0 : _totals[_places.Means + j] / Weight(j, j);

    /// <summary>Σ W m², which tells how much of a sum of squares rounding could explain.</summary>
    public double Magnitude(int j) => _totals[_places.Magnitudes + j];

    /// <summary>√(Wⱼ Wₖ), as two roots so that the product cannot leave the range of numbers.</summary>
    [MethodImpl(Simd.Inline)]
    public static T JointWeight<T>(T first, T second, bool same)
        where T : unmanaged, ILanes<T> => same ? first : T.Sqrt(first) * T.Sqrt(second);

    /// <summary>Where each kind of total starts.</summary>
    private readonly struct Places(MeasureLayout layout)
    {
        public const int Counts = 0;

        public int Means => layout.Size;

        public int Magnitudes => 2 * layout.Size;

        public int Risks => 3 * layout.Size;

        public int Weights => Risks + layout.WeightPairs;

        public int Products => Weights + layout.WeightPairs;

        public int End => Products + layout.Products;
    }

    private sealed class Map(MeasureLayout layout) : NodeMap(1 + layout.Weights + new Places(layout).End)
    {
        private readonly int[] _products = layout.ProductPlaces();

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            var places = new Places(layout);
            Columns totals = output.SliceColumns(1 + layout.Weights, places.End);
            statistics[MeasureLayout.Observations].CopyTo(output[0]);
            for (int j = 0; j < layout.Weights; j++)
            {
                statistics[layout.Weight(j)].CopyTo(output[1 + j]);
            }

            for (int j = 0; j < layout.Size; j++)
            {
                statistics[layout.Count(j)].CopyTo(totals[Places.Counts + j]);
            }

            for (int index = 0; index < layout.Products; index++)
            {
                statistics[_products[index]].CopyTo(totals[places.Products + index]);
            }

            Simd.ForRows(statistics.Rows, new Kernel(layout, places, statistics, totals));
        }
    }

    private readonly unsafe struct Kernel(MeasureLayout layout, Places places, Columns risks, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            Debug.Assert(risks.Holds(layout.MinWidth, row + T.Count) && output.Holds(places.End, row + T.Count));
            for (int j = 0; j < layout.Size; j++)
            {
                T weight = T.Load(risks.Start(layout.Weight(j)) + row), mean = T.Load(risks.Start(layout.Mean(j)) + row);
                (weight * mean).Store(output.Start(places.Means + j) + row);
                (weight * mean * mean).Store(output.Start(places.Magnitudes + j) + row);
                if (j >= layout.Weights)
                {
                    continue;
                }

                for (int k = 0; k <= j; k++)
                {
                    (int first, int second) = (layout.Weight(j, k), layout.Weight(k, j));
                    T joint = JointWeight(T.Load(risks.Start(first) + row), T.Load(risks.Start(second) + row), first == second);
                    (T.Above(joint, default) & 1.0).Store(output.Start(places.Risks + LaneMatrix.At(j, k)) + row);
                    joint.Store(output.Start(places.Weights + LaneMatrix.At(j, k)) + row);
                }
            }
        }
    }
}
