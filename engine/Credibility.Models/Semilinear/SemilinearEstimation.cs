using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Multivariate;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Semilinear;

/// <summary>Estimates a <see cref="SemilinearStructure"/>. The functions are always x itself and then its predictors.</summary>
internal static class SemilinearEstimation
{
    /// <summary>
    /// The multivariate model's moment estimates, in two passes. Only the predictors' block is repaired: with a heavy tail the
    /// variance of x between risks is the worst of the estimates, and it must not spoil the others.
    /// </summary>
    public static SemilinearStructure Moments(Book book, ClaimFunction[] functions)
    {
        int size = functions.Length - 1;
        var layout = new MeasureLayout(functions.Length, SharesWeight: true);
        ILevel risks = FunctionMoments.Derive(book, functions).Risks;
        var census = new Census(risks, layout);
        Matrix<double> within = census.Products / census.Freedom(0);
        Matrix<double> between = Requirements.RequireFinite(Ohlsson.Raw(census, Spread.Of(risks, layout, census), within));
        var raw = new SemilinearStructure(
            census.Mean(0),
            between[0, 0],
            CreateVector.Dense(size, j => census.Mean(1 + j)),
            between.Column(0, 1, size),
            within.SubMatrix(1, size, 1, size),
            between.SubMatrix(1, size, 1, size));
        return new Components(raw).Repair(raw);
    }

    /// <summary>
    /// One pass. The predictors' means become credibility-weighted, and E x is set so that the book balances. Without trimming
    /// that is Bühlmann's collective mean; where all histories are equally long, nothing changes.
    /// </summary>
    public static SemilinearStructure Balance(Book book, ClaimFunction[] functions, SemilinearStructure plain, long observations)
    {
        var components = new Components(plain);
        var map = new ChainedMap(new FunctionMoments(functions, products: false), new CentreMap(components));
        double[] sums = book.Risks.Sum(map, map.Outputs).Totals, shifts = new double[components.Size];
        double surplus = 0;
        for (int k = 0; k < shifts.Length; k++)
        {
            ReadOnlySpan<double> own = sums.AsSpan(CentreMap.Terms * k);
            shifts[k] = own[CentreMap.Pull] / own[CentreMap.Precision];
            surplus += components.Covariances[k] * (own[CentreMap.CountPull] - (shifts[k] * own[CentreMap.CountPrecision]));
        }

        return plain with { Mean = plain.Mean - (surplus / observations), Means = plain.Means + components.ToFunctions(shifts) };
    }

    /// <summary>
    /// The least Λ₀₀ that agrees with the other moments. The first component counts as if known exactly. The others' shares are
    /// often mere noise, and too small to divide by, so they count as the longest history knows them.
    /// </summary>
    public static double MinVariance(Components components, int longest) => components.Shares[0] == 0
        ? 0
        : (components.Covariances[0] * components.Covariances[0] / components.Shares[0])
            + Enumerable.Range(1, components.Size - 1).Sum(k => components.Explained(k, longest));

    /// <summary>For each component, with precision u and deviation g: u, u g, n u and n u g.</summary>
    private sealed class CentreMap(Components components) : NodeMap(Terms * components.Size)
    {
        public const int Precision = 0, Pull = 1, CountPrecision = 2, CountPull = 3, Terms = 4;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: WeightedCovariances.Mean(1 + components.Size)));
            Simd.ForRows(statistics.Rows, new Kernel(components, statistics, output));
        }

        private readonly unsafe struct Kernel(Components components, Columns risks, Columns output) : IRowwise
        {
            [MethodImpl(Simd.Inline)]
            public void At<T>(int row)
                where T : unmanaged, ILanes<T>
            {
                T count = T.Load(risks.Start(WeightedCovariances.Count) + row);
                for (int k = 0; k < components.Size; k++)
                {
                    T precision = components.Precision(k, count), pull = precision * components.Deviation<T>(k, risks, row);
                    precision.Store(output.Start((Terms * k) + Precision) + row);
                    pull.Store(output.Start((Terms * k) + Pull) + row);
                    (count * precision).Store(output.Start((Terms * k) + CountPrecision) + row);
                    (count * pull).Store(output.Start((Terms * k) + CountPull) + row);
                }
            }
        }
    }
}
