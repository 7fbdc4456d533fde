using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// A risk's count, weight, weighted mean and Σ w (x − mean)², from rows of a weight and a ratio.
/// The squares are kept centred, so a mean far from 0 costs no digits and a constant series gives exactly 0.
/// </summary>
/// <remarks><see cref="Summarise"/> reads, and ignores, up to eight numbers past the end of each column.</remarks>
internal sealed unsafe class WeightedMoments : IRiskStatistics
{
    public const int Count = 0, Weight = 1, Mean = 2, Squares = 3, Size = 4;

    public int Width => Size;

    public string Signature => "weighted moments";

    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Width >= 2 && starts[risks.Length] <= rows.Rows);
        var loop = new SummariseLoop(rows.Start(0), rows.Start(1), starts, risks);
        Simd.Run(ref loop);
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Length == risks.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i];
            Combine((double*)risks[i], 1, row[0], row[1], 0);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length == risks.Length);
        for (int i = 0; i < parts.Length; i++)
        {
            double* part = (double*)parts[i];
            Combine((double*)risks[i], part[Count], part[Weight], part[Mean], part[Squares]);
        }
    }

    /// <summary>The update of Chan, Golub and LeVeque. The mean moves from the heavier side, whose digits matter most.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Combine(double* risk, double count, double weight, double mean, double squares)
    {
        if (weight == 0)
        {
            return;
        }

        // Which side is heavier cannot be predicted, so (weight, mean) pairs are swapped without a branch.
        Vector128<double> held = Vector128.Load(risk + Weight), added = Vector128.Create(weight, mean);
        Vector128<double> swap = Vector128.GreaterThan(Vector128.Create(weight), Vector128.Create(risk[Weight]));
        Vector128<double> heavy = Vector128.ConditionalSelect(swap, added, held);
        Vector128<double> light = Vector128.ConditionalSelect(swap, held, added);

        double total = heavy[0] + light[0];
        double gap = light[1] - heavy[1];
        double move = gap * (light[0] / total);
        risk[Count] += count;
        Vector128.Create(total, heavy[1] + move).Store(risk + Weight);
        risk[Squares] += squares + (move * gap * heavy[0]);
    }

    /// <summary>The corrected two-pass algorithm. A run's last vector is masked, so there is no scalar tail.</summary>
    private readonly ref struct SummariseLoop(double* weights, double* ratios, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
        : ILoop
    {
        private readonly ReadOnlySpan<int> _starts = starts;
        private readonly ReadOnlySpan<nint> _risks = risks;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            double* w = weights, x = ratios;
            ReadOnlySpan<int> bounds = _starts;
            ReadOnlySpan<nint> targets = _risks;
            for (int run = 0; run < targets.Length; run++)
            {
                int start = bounds[run];
                SummariseRun<T>(w + start, x + start, bounds[run + 1] - start, (double*)targets[run]);
            }
        }

        [MethodImpl(Simd.Inline)]
        private static void SummariseRun<T>(double* w, double* x, int length, double* risk)
            where T : unmanaged, ILanes<T>
        {
            Debug.Assert(length >= 0);
            nint last = Math.Max(length - 1, 0) & -T.Count;
            T inRun = T.Above(length - (int)last, T.Indices);
            T lastW = T.Load(w + last) & inRun, lastX = T.Load(x + last) & inRun;

            T one = 1.0;
            T counts = T.Above(lastW, default) & one, sumW = lastW, sumWX = lastW * lastX;
            for (nint row = 0; row < last; row += T.Count)
            {
                T rowW = T.Load(w + row);
                counts += T.Above(rowW, default) & one;
                sumW += rowW;
                sumWX += rowW * T.Load(x + row);
            }

            double weight = sumW.Sum(), mean = 0, squares = 0;
            if (weight != 0)
            {
                mean = sumWX.Sum() / weight;
                for (int attempt = 0; attempt < 2; attempt++)
                {
                    T centre = mean, gap = lastX - centre;
                    T first = lastW * gap, second = first * gap;
                    for (nint row = 0; row < last; row += T.Count)
                    {
                        gap = T.Load(x + row) - centre;
                        T term = T.Load(w + row) * gap;
                        first += term;
                        second += term * gap;
                    }

                    double residual = first.Sum(), move = residual / weight, correction = residual * move;
                    mean += move;
                    squares = second.Sum() - correction;

                    // Otherwise the mean's rounding outweighed the spread, as in a constant series: centre again.
                    if (squares >= correction)
                    {
                        break;
                    }
                }
            }

            risk[Count] = counts.Sum();
            risk[Weight] = weight;
            risk[Mean] = mean;
            risk[Squares] = squares < 0 ? 0 : squares;
        }
    }
}
