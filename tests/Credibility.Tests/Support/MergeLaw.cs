using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Tests.Support;

/// <summary>
/// The contract of <see cref="IRiskStatistics"/>, for any implementation, and its three methods on plain arrays.
/// </summary>
internal static unsafe class MergeLaw
{
    /// <param name="statistics">The implementation.</param>
    /// <param name="drawRow">Makes a valid row with weight.</param>
    public static void Check(IRiskStatistics statistics, Func<Random, double[]> drawRow) => Widths.ForEach(() =>
    {
        var random = new Random(1);
        double[] nothing = new double[statistics.Width], emptyRow = new double[drawRow(random).Length];
        Assert.Equal(nothing, Summarise(statistics, [emptyRow, emptyRow]));
        for (int length = 1; length <= 40; length++)
        {
            double[][] rows = [.. Enumerable.Range(0, length).Select(_ => drawRow(random))];
            double[] whole = Summarise(statistics, rows);
            Assert.Equal(whole, Merge(statistics, [nothing, whole, nothing]));

            double[][] mixed = [.. rows, emptyRow, emptyRow];
            random.Shuffle(mixed);
            double[][] parts =
            [
                .. mixed.Chunk(random.Next(1, length + 1))
                    .Select((part, i) => i % 2 == 0 ? Summarise(statistics, part) : Add(statistics, part)),
            ];
            Close.To(whole, Summarise(statistics, mixed), 1e-11, what: "shuffled");
            Close.To(whole, Add(statistics, mixed), 1e-11, what: "added");
            Close.To(whole, Merge(statistics, parts), 1e-11, what: "merged");
        }
    });

    /// <summary>The rows lie between NaNs and the result starts as NaNs, so reading or keeping either shows.</summary>
    public static double[] Summarise(IRiskStatistics statistics, double[][] rows)
    {
        using var buffer = new ColumnBuffer(rows[0].Length, rows.Length + 9);
        for (int column = 0; column < rows[0].Length; column++)
        {
            buffer[column].Fill(double.NaN);
            rows.Select(row => row[column]).ToArray().CopyTo(buffer[column][1..]);
        }

        double[] result = [.. Enumerable.Repeat(double.NaN, statistics.Width)];
        fixed (double* risk = result)
        {
            statistics.Summarise(buffer.First(rows.Length + 1), [1, rows.Length + 1], [(nint)risk]);
        }

        return result;
    }

    public static double[] Add(IRiskStatistics statistics, double[][] rows) => Fold(statistics.Width, rows, statistics.Add);

    public static double[] Merge(IRiskStatistics statistics, double[][] parts) => Fold(statistics.Width, parts, statistics.Merge);

    private static double[] Fold(int width, double[][] items, Action<ReadOnlySpan<nint>, ReadOnlySpan<nint>> fold)
    {
        double[] result = new double[width], flat = [.. items.SelectMany(item => item)];
        fixed (double* risk = result, first = flat)
        {
            nint start = (nint)first;
            nint[] sources = [.. items.Select((item, i) => start + (i * item.Length * sizeof(double)))];
            fold(sources, Enumerable.Repeat((nint)risk, items.Length).ToArray());
        }

        return result;
    }
}
