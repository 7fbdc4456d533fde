using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar.Posterior;

/// <summary>The mean and the variance of a risk's true mean: the step down in each <see cref="Slice"/>, mixed by mass.</summary>
internal sealed unsafe class PosteriorMoments(NodeLayout layout, FitTable ofBook, FitTable ofParents)
    : NodeMap(Variance + 1, [.. ofParents.Columns(MeansColumn), .. ofParents.Columns(VariancesColumn)])
{
    public const int Mean = 0, Variance = 1;

    private const string MeansColumn = "means", VariancesColumn = "variances";
    private const string ShareColumn = "share", SignalColumn = "signal", NoiseColumn = "noise", BetweenColumn = "between";

    private readonly double[] _shares = ofBook[ShareColumn], _signals = ofBook[SignalColumn];
    private readonly double[] _noises = ofBook[NoiseColumn], _betweens = ofBook[BetweenColumn];

    /// <summary>The tables that the constructor reads, for risks with so many parents.</summary>
    public static (FitTable OfBook, FitTable OfParents) Tables(Slice[] slices, int parents)
    {
        double peak = slices.Max(slice => slice.LogMass), total = slices.Sum(slice => Math.Exp(slice.LogMass - peak));
        var ofBook = new FitTable(FitKey.Book)
        {
            { ShareColumn, Array.ConvertAll(slices, slice => Math.Exp(slice.LogMass - peak) / total) },
            { SignalColumn, Array.ConvertAll(slices, slice => slice.Variances.Between) },
            { NoiseColumn, Array.ConvertAll(slices, slice => slice.Variances.WorkingNoise) },
            { BetweenColumn, Array.ConvertAll(slices, slice => slice.Belief.Between[^1]) },
        };
        var ofParents = new FitTable(FitKey.Parent)
        {
            { MeansColumn, Array.ConvertAll(slices, slice => slice.Belief.Means[^parents..]) },
            { VariancesColumn, Array.ConvertAll(slices, slice => slice.Belief.Variances[^parents..]) },
        };
        return (ofBook, ofParents);
    }

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: layout.Width));
        Simd.ForRows(statistics.Rows, new Kernel(this, new NodeColumns(statistics, layout), parent, output));
    }

    private readonly struct Kernel(PosteriorMoments map, NodeColumns nodes, Columns parent, Columns output) : IRowwise
    {
        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T volume = T.Load(nodes.Volume + row), observed = T.Above(volume, default), own = T.Load(nodes.Mean + row) & observed;
            T origin = default, gaps = default, squares = default;
            int slices = map._shares.Length;
            for (int slice = 0; slice < slices; slice++)
            {
                T noise = map._noises[slice], share = map._shares[slice];
                T rest = T.Select(observed, noise / ((volume * map._signals[slice]) + noise), 1.0);
                T mean = own + (rest * (T.Load(parent.Start(slice) + row) - own));
                T variance = rest * ((rest * T.Load(parent.Start(slices + slice) + row)) + map._betweens[slice]);

                // The first slice is at the peak, so squares about its mean lose no digits.
                origin = slice == 0 ? mean : origin;
                T gap = mean - origin;
                gaps += share * gap;
                squares += share * (variance + (gap * gap));
            }

            (origin + gaps).Store(output.Start(Mean) + row);
            (squares - (gaps * gaps)).Store(output.Start(Variance) + row);
        }
    }
}
