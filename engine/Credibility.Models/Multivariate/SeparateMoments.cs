using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Models.Multivariate;

/// <summary>
/// A risk's count of rows with any weight, then <see cref="WeightedMoments"/> for each measure, from rows of a weight for
/// each measure followed by the measures.
/// </summary>
internal sealed unsafe class SeparateMoments(int measures) : IRiskStatistics
{
    public const int Count = 0;

    /// <summary>Few enough that their statistics stay in the cache from one measure to the next.</summary>
    private const int RisksAtOnce = 128;

    private readonly WeightedMoments _moments = new();

    public int Width => Offset(measures);

    public string Signature => $"separate moments of {measures}";

    /// <summary>The position at which a measure's moments start.</summary>
    public static int Offset(int measure) => 1 + (measure * WeightedMoments.Size);

    [MethodImpl(Simd.Hot)]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(starts.Length > risks.Length && rows.Holds(2 * measures, starts[risks.Length]));
        Span<nint> places = stackalloc nint[RisksAtOnce];
        for (int first = 0; first < risks.Length; first += RisksAtOnce)
        {
            int count = Math.Min(RisksAtOnce, risks.Length - first);
            for (int j = 0; j < measures; j++)
            {
                for (int i = 0; i < count; i++)
                {
                    places[i] = risks[first + i] + (Offset(j) * sizeof(double));
                }

                var weightAndRatio = new Columns(rows.Start(j), 2, rows.Rows, rows.Stride * measures);
                _moments.Summarise(weightAndRatio, starts.Slice(first, count + 1), places[..count]);
            }

            for (int i = first; i < first + count; i++)
            {
                double* risk = (double*)risks[i];
                risk[Count] = risk[Offset(0) + WeightedMoments.Count] == starts[i + 1] - starts[i]
                    ? starts[i + 1] - starts[i]
                    : CountRows(rows, starts[i], starts[i + 1]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Length <= risks.Length && !rows.Contains(0));
        int size = measures;
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i], risk = (double*)risks[i];
            bool any = false;
            for (int j = 0; j < size; j++)
            {
                any |= row[j] > 0;
                WeightedMoments.Combine(risk + Offset(j), 1, row[j], row[size + j], 0);
            }

            risk[Count] += any ? 1 : 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length <= risks.Length && !parts.Contains(0));
        int size = measures;
        for (int i = 0; i < parts.Length; i++)
        {
            double* part = (double*)parts[i], risk = (double*)risks[i];
            risk[Count] += part[Count];
            for (int j = 0; j < size; j++)
            {
                double* own = part + Offset(j);
                WeightedMoments.Combine(
                    risk + Offset(j),
                    own[WeightedMoments.Count],
                    own[WeightedMoments.Weight],
                    own[WeightedMoments.Mean],
                    own[WeightedMoments.Squares]);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private int CountRows(Columns rows, int start, int end)
    {
        int count = 0;
        for (int row = start; row < end; row++)
        {
            bool any = false;
            for (int j = 0; j < measures; j++)
            {
                any |= rows.Start(j)[row] > 0;
            }

            count += any ? 1 : 0;
        }

        return count;
    }
}
