using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.ClaimFunctions;

/// <summary>
/// The <see cref="WeightedCovariances"/> of some functions of a risk's observations, from its history. For one function those
/// are laid out as <see cref="WeightedMoments"/>. Without <paramref name="products"/> the outputs end after the means.
/// </summary>
internal sealed unsafe class FunctionMoments(ClaimFunction[] functions, bool products = true)
    : NodeMap(products ? new WeightedCovariances(functions.Length).Width : WeightedCovariances.Mean(functions.Length))
{
    /// <summary>What every model of functions keeps: rows of a weight, which is 1, and a value.</summary>
    public static History History { get; } = new(new RowShape(Weights: 1, Measures: 1));

    /// <summary>The book as the estimators of other models see it.</summary>
    public static Book Derive(Book book, params ClaimFunction[] functions) =>
        book with { Risks = new DerivedLevel(book.Risks, new FunctionMoments(functions)) };

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: History.Count + 1));
        statistics[History.Count].CopyTo(output[WeightedCovariances.Count]);
        statistics[History.Count].CopyTo(output[WeightedCovariances.Weight]);
        int depth = History.Depth(statistics);
        var values = new Columns(statistics.Start(History.Column(0, 1)), depth, statistics.Rows, 2 * statistics.Stride);
        double* counts = statistics.Start(History.Count);
        for (int j = 0; j < functions.Length; j++)
        {
            Simd.ForRows(statistics.Rows, new Mean(functions[j], counts, values, output.Start(WeightedCovariances.Mean(j))));
        }

        if (products)
        {
            Simd.ForRows(statistics.Rows, new Products(functions, counts, values, output));
        }
    }

    /// <summary>Measured from the first observation, so that an offset costs no digits and a constant is exact.</summary>
    private readonly struct Mean(ClaimFunction function, double* counts, Columns values, double* means) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T count = T.Load(counts + row), sum = default;
            T first = values.Width == 0 ? default : function.Of(T.Load(values.Start(0) + row));
            for (int i = 1; i < values.Width; i++)
            {
                sum += (function.Of(T.Load(values.Start(i) + row)) - first) & T.Above(count, i);
            }

            ((first + (sum / count)) & T.Above(count, default)).Store(means + row);
        }
    }

    private readonly struct Products(ClaimFunction[] functions, double* counts, Columns values, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Hot)]
        [SkipLocalsInit]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            int size = functions.Length, pairs = LaneMatrix.Triangle(size);
            Debug.Assert(output.Width >= WeightedCovariances.Mean(functions.Length) + pairs);
            T* gaps = stackalloc T[size + pairs], sums = gaps + size;
            for (int pair = 0; pair < pairs; pair++)
            {
                sums[pair] = default;
            }

            for (int i = 0; i < values.Width; i++)
            {
                T x = T.Load(values.Start(i) + row), observed = T.Above(T.Load(counts + row), i);
                for (int j = 0, pair = 0; j < size; j++)
                {
                    T gap = (functions[j].Of(x) - T.Load(output.Start(WeightedCovariances.Mean(j)) + row)) & observed;
                    gaps[j] = gap;
                    for (int k = 0; k <= j; k++)
                    {
                        sums[pair++] += gap * gaps[k];
                    }
                }
            }

            for (int pair = 0; pair < pairs; pair++)
            {
                sums[pair].Store(output.Start(WeightedCovariances.Mean(size) + pair) + row);
            }
        }
    }
}
