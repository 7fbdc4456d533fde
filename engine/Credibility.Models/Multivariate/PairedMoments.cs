using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Multivariate;

/// <summary>
/// <see cref="SeparateMoments"/>, and then for each two measures their moments on the weight √(wⱼ wₖ): its sum, both means, and
/// the centred product. A risk's evidence under any within matrix follows from these.
/// </summary>
internal sealed unsafe class PairedMoments(int measures) : IRiskStatistics
{
    /// <summary>The places within a pair.</summary>
    public const int Weight = 0, LaterMean = 1, EarlierMean = 2, Product = 3;

    private const int PairWidth = 4;

    private readonly SeparateMoments _separate = new(measures);

    public int Width => Offset(measures, later: measures, earlier: 0);

    public string Signature => $"paired moments of {measures}";

    /// <summary>The position at which a pair's moments start.</summary>
    public static int Offset(int measures, int later, int earlier) =>
        SeparateMoments.Offset(measures) + (PairWidth * ((later * (later - 1) / 2) + earlier));

    [MethodImpl(Simd.Hot)]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(starts.Length > risks.Length && rows.Holds(2 * measures, starts[risks.Length]));
        _separate.Summarise(rows, starts, risks);
        int first = _separate.Width;
        double* roots = stackalloc double[measures];
        for (int i = 0; i < risks.Length; i++)
        {
            double* pairs = (double*)risks[i] + first;
            new Span<double>(pairs, Width - first).Clear();
            for (int row = starts[i]; row < starts[i + 1]; row++)
            {
                AddRow(rows.Start(0) + row, rows.Stride, pairs, roots);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        _separate.Add(rows, risks);
        int first = _separate.Width;
        double* roots = stackalloc double[measures];
        for (int i = 0; i < rows.Length; i++)
        {
            AddRow((double*)rows[i], stride: 1, (double*)risks[i] + first, roots);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        _separate.Merge(parts, risks);
        int first = _separate.Width, end = Width;
        for (int i = 0; i < parts.Length; i++)
        {
            for (int place = first; place < end; place += PairWidth)
            {
                double* part = (double*)parts[i] + place;
                Combine((double*)risks[i] + place, part[Weight], part[LaterMean], part[EarlierMean], part[Product]);
            }
        }
    }

    /// <summary>The means move from the heavier side, whose digits matter most.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Combine(double* pair, double weight, double later, double earlier, double product)
    {
        if (weight == 0)
        {
            return;
        }

        double held = pair[Weight], total = held + weight;
        if (weight > held)
        {
            (later, pair[LaterMean]) = (pair[LaterMean], later);
            (earlier, pair[EarlierMean]) = (pair[EarlierMean], earlier);
        }

        double share = double.MinNative(held, weight) / total;
        double laterGap = later - pair[LaterMean], earlierGap = earlier - pair[EarlierMean];
        pair[Weight] = total;
        pair[LaterMean] += laterGap * share;
        pair[EarlierMean] += earlierGap * share;
        pair[Product] += product + (share * double.MaxNative(held, weight) * laterGap * earlierGap);
    }

    [MethodImpl(Simd.Inline)]
    private void AddRow(double* weights, nint stride, double* pair, double* roots)
    {
        double* ratios = weights + (measures * stride);
        for (int j = 0; j < measures; j++)
        {
            roots[j] = Math.Sqrt(weights[j * stride]);
            for (int k = 0; k < j; k++, pair += PairWidth)
            {
                Combine(pair, roots[j] * roots[k], ratios[j * stride], ratios[k * stride], product: 0);
            }
        }
    }
}
