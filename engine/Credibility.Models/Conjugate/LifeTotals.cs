using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Conjugate;

/// <summary>A risk's rows, lives, Σ w Q(time) and failures, from rows of a weight, a time and, if censored, failures.</summary>
internal sealed unsafe class LifeTotals(double exponent, bool censored) : IRiskStatistics
{
    public const int Count = 0, Weight = 1, Exposure = 2, Failures = 3;

    public int Width => Failures + 1;

    public string Signature => FormattableString.Invariant($"lives on a test of t^{exponent:R}");

    [MethodImpl(Simd.Hot)]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Width >= (censored ? 3 : 2) && (risks.IsEmpty || starts[risks.Length] <= rows.Rows));
        double* weights = rows.Start(0), times = rows.Start(1), failures = censored ? rows.Start(2) : weights;
        for (int run = 0; run < risks.Length; run++)
        {
            double count = 0, weight = 0, exposure = 0, failed = 0;
            for (int row = starts[run]; row < starts[run + 1]; row++)
            {
                count += weights[row] > 0 ? 1 : 0;
                weight += weights[row];
                exposure += weights[row] * Cumulative(times[row]);
                failed += failures[row];
            }

            double* risk = (double*)risks[run];
            (risk[Count], risk[Weight], risk[Exposure], risk[Failures]) = (count, weight, exposure, failed);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(!rows.Contains(0) && !risks[..rows.Length].Contains(0));
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i], risk = (double*)risks[i];
            risk[Count] += row[0] > 0 ? 1 : 0;
            risk[Weight] += row[0];
            risk[Exposure] += row[0] * Cumulative(row[1]);
            risk[Failures] += row[censored ? 2 : 0];
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(!parts.Contains(0) && !risks[..parts.Length].Contains(0));
        for (int i = 0; i < parts.Length; i++)
        {
            for (int place = 0; place <= Failures; place++)
            {
                ((double*)risks[i])[place] += ((double*)parts[i])[place];
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private double Cumulative(double time) => exponent switch
    {
        1 => time,
        2 => time * time,
        _ => Math.Pow(time, exponent),
    };
}
