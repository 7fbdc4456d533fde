using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// A risk's count, weight, weighted means and centred products Σ w (xⱼ − meanⱼ)(xₖ − meanₖ), from rows of a weight and
/// some variables. Means far from 0 cost no digits, and a variable that is constant in a risk has products of exactly 0.
/// </summary>
/// <remarks><see cref="Summarise"/> reads, and ignores, up to eight numbers past the end of each column.</remarks>
internal sealed unsafe class WeightedCovariances(int variables) : IRiskStatistics
{
    public const int Count = 0, Weight = 1;

    private const int Means = 2;

    public int Variables => variables;

    public int Width => Means + variables + (variables * (variables + 1) / 2);

    public string Signature => $"weighted covariances of {variables}";

    /// <summary>The position of a variable's mean.</summary>
    public static int Mean(int variable) => Means + variable;

    /// <summary>The position of two variables' product. They lie as a lower triangle, row after row.</summary>
    public int Product(int j, int k) => Means + variables + (j >= k ? (j * (j + 1) / 2) + k : (k * (k + 1) / 2) + j);

    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Width > variables && starts[risks.Length] <= rows.Rows);
        var loop = new SummariseLoop(rows.SliceColumns(0, 1 + variables), starts, risks);
        Simd.Run(ref loop);
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Length == risks.Length);
        int size = variables;
        double* gaps = stackalloc double[size];
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i];
            if (row[0] != 0)
            {
                Combine((double*)risks[i], size, 1, row[0], row + 1, gaps);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length == risks.Length);
        int size = variables, width = Width;
        double* gaps = stackalloc double[size];
        for (int i = 0; i < parts.Length; i++)
        {
            double* part = (double*)parts[i], risk = (double*)risks[i];
            if (risk[Weight] == 0)
            {
                for (int place = 0; place < width; place++)
                {
                    risk[place] = part[place];
                }
            }
            else if (part[Weight] != 0)
            {
                Combine(risk, size, part[Count], part[Weight], part + Means, gaps);
                for (int place = Means + size; place < width; place++)
                {
                    risk[place] += part[place];
                }
            }
        }
    }

    /// <summary>The update of Chan, Golub and LeVeque. The means move from the heavier side, whose digits matter most.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Combine(double* risk, int size, double count, double weight, double* means, double* gaps)
    {
        double held = risk[Weight], total = held + weight, share = double.MinNative(held, weight) / total;
        double cross = share * double.MaxNative(held, weight);

        // Which side is heavier cannot be predicted, so the two are swapped without a branch.
        nint swap = ((nint)means ^ (nint)(risk + Means)) & -(nint)Unsafe.BitCast<bool, byte>(weight > held);
        double* heavy = (double*)((nint)(risk + Means) ^ swap), light = (double*)((nint)means ^ swap);
        double* product = risk + Means + size;
        for (int j = 0; j < size; j++)
        {
            double gap = light[j] - heavy[j];
            gaps[j] = gap;
            risk[Means + j] = heavy[j] + (gap * share);
            for (int k = 0; k <= j; k++)
            {
                *product++ += cross * gap * gaps[k];
            }
        }

        risk[Count] += count;
        risk[Weight] = total;
    }

    /// <summary>
    /// Two passes over each run, with its last vector masked. The first takes the means about the values of a row of some
    /// weight, which is exact for a constant; the second takes the products about the means.
    /// </summary>
    private readonly ref struct SummariseLoop(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks) : ILoop
    {
        private readonly ReadOnlySpan<int> _starts = starts;
        private readonly ReadOnlySpan<nint> _risks = risks;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            Columns all = rows;
            for (int run = 0; run < _risks.Length; run++)
            {
                int start = _starts[run];
                SummariseRun<T>(all.Start(0) + start, all.Stride, all.Width - 1, _starts[run + 1] - start, (double*)_risks[run]);
            }
        }

        [MethodImpl(Simd.Inline)]
        private static void SummariseRun<T>(double* w, nint stride, int size, int length, double* risk)
            where T : unmanaged, ILanes<T>
        {
            Debug.Assert(length >= 0 && length <= stride);
            nint last = Math.Max(length - 1, 0) & -T.Count;
            T inRun = T.Above(length - (int)last, T.Indices), one = 1.0, lastW = T.Load(w + last) & inRun;
            T counts = T.Above(lastW, default) & one, sumW = lastW;
            for (nint row = 0; row < last; row += T.Count)
            {
                counts += T.Above(T.Load(w + row), default) & one;
                sumW += T.Load(w + row);
            }

            double weight = sumW.Sum(), fair = weight / (4.0 * length);
            nint anchor = 0;
            while (w[anchor] < fair)
            {
                anchor++;
            }

            risk[Count] = counts.Sum();
            risk[Weight] = weight;
            double* product = risk + Means + size;
            for (int j = 0; j < size; j++)
            {
                double* x = w + ((j + 1) * stride);
                T centre = x[anchor], sum = lastW * ((T.Load(x + last) - centre) & inRun);
                for (nint row = 0; row < last; row += T.Count)
                {
                    sum += T.Load(w + row) * (T.Load(x + row) - centre);
                }

                double mean = weight == 0 ? 0 : x[anchor] + (sum.Sum() / weight);
                risk[Means + j] = mean;
                centre = mean;
                T lastTerm = lastW * (T.Load(x + last) - centre);
                for (int k = 0; k <= j; k++)
                {
                    double* y = w + ((k + 1) * stride);
                    T other = risk[Means + k];
                    sum = (lastTerm * (T.Load(y + last) - other)) & inRun;
                    for (nint row = 0; row < last; row += T.Count)
                    {
                        sum += T.Load(w + row) * (T.Load(x + row) - centre) * (T.Load(y + row) - other);
                    }

                    *product++ = sum.Sum();
                }
            }
        }
    }
}
