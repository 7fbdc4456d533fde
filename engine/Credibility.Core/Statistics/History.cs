using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// For a model that needs each risk's rows, and not just their sums. Its one statistic is the number of observations, and passes
/// see the observations themselves, as <see cref="RaggedLayout"/> lays them out.
/// </summary>
internal sealed unsafe class History(RowShape rows) : IRiskStatistics
{
    public const int Count = RaggedLayout.CountColumn;

    public RaggedLayout Ragged { get; } = new(rows);

    public int Width => 1;

    public string Signature => $"history of {rows.Weights} weights, {rows.Measures} measures and {rows.Extras.Count} more";

    public RowShape Rows => rows;

    /// <summary>The length of the block's longest history.</summary>
    public int Depth(Columns statistics) => Ragged.Depth(statistics.Width);

    /// <summary>The column of one number of an observation. Both count from 0.</summary>
    public int Column(int observation, int number) => Ragged.Column(observation, number);

    void IRiskStatistics.Summarise(Columns all, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(all.Width == rows.Width && starts[risks.Length] <= all.Rows);
        for (int run = 0; run < risks.Length; run++)
        {
            double count = 0;
            for (int row = starts[run]; row < starts[run + 1]; row++)
            {
                count += Ragged.IsObservation(all.Start(0) + row, all.Stride) ? 1 : 0;
            }

            *(double*)risks[run] = count;
        }
    }

    [MethodImpl(Simd.Hot)]
    void IRiskStatistics.Add(ReadOnlySpan<nint> added, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(added.Length == risks.Length);
        for (int i = 0; i < added.Length;)
        {
            // Counted run by run, since each addition to one number would wait for the last.
            nint risk = risks[i];
            int count = 0;
            for (; i < added.Length && risks[i] == risk; i++)
            {
                count += *(double*)added[i] != 0 || Ragged.IsObservation((double*)added[i], 1) ? 1 : 0;
            }

            *(double*)risk += count;
        }
    }

    void IRiskStatistics.Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length == risks.Length);
        for (int i = 0; i < parts.Length; i++)
        {
            *(double*)risks[i] += *(double*)parts[i];
        }
    }
}
