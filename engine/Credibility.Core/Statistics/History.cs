using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// For a model that needs each risk's rows, and not just their sums. Its one statistic is the number of observations, and passes
/// see the observations themselves in the columns after it: each with the numbers of <paramref name="rows"/>, the earliest
/// first if the period is among them. A block is as wide as its longest history, and shorter ones end in zeros.
/// </summary>
internal sealed unsafe class History(RowShape rows) : IRiskStatistics
{
    public const int Count = 0;

    private readonly int _weights = rows.Weights;

    // Among transactions, a claim may have neither weight nor amount. Without claims, this is the first weight again.
    private readonly int _claims = rows.Weights + rows.Measures + rows.ClaimsExtra ?? 0;

    public int Width => 1;

    public string Signature => $"history of {rows.Weights} weights, {rows.Measures} measures and {rows.Extras.Count} more";

    public RowShape Rows => rows;

    /// <summary>The length of the block's longest history.</summary>
    public int Depth(Columns statistics) => (statistics.Width - 1) / rows.Width;

    /// <summary>The column of one number of an observation. Both count from 0.</summary>
    public int Column(int observation, int number) => 1 + (observation * rows.Width) + number;

    void IRiskStatistics.Summarise(Columns all, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        for (int run = 0; run < risks.Length; run++)
        {
            double count = 0;
            for (int row = starts[run]; row < starts[run + 1]; row++)
            {
                count += IsObservation(all.Start(0) + row, all.Stride) ? 1 : 0;
            }

            *(double*)risks[run] = count;
        }
    }

    [MethodImpl(Simd.Hot)]
    void IRiskStatistics.Add(ReadOnlySpan<nint> added, ReadOnlySpan<nint> risks)
    {
        for (int i = 0; i < added.Length;)
        {
            // Counted run by run, since each addition to one number would wait for the last.
            nint risk = risks[i];
            int count = 0;
            for (; i < added.Length && risks[i] == risk; i++)
            {
                count += *(double*)added[i] != 0 || IsObservation((double*)added[i], 1) ? 1 : 0;
            }

            *(double*)risk += count;
        }
    }

    void IRiskStatistics.Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        for (int i = 0; i < parts.Length; i++)
        {
            *(double*)risks[i] += *(double*)parts[i];
        }
    }

    /// <summary>Whether a row, whose numbers lie so far apart, has any weight or claim.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsObservation(double* row, int stride)
    {
        bool any = *row != 0 || row[_claims * stride] != 0;
        for (int slot = 1; slot < _weights; slot++)
        {
            any |= row[slot * stride] != 0;
        }

        return any;
    }
}
