using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Batch.Grouping;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Experience;

/// <summary>One thread's way from batches to what they add to the <see cref="BookExperience"/>.</summary>
internal sealed class ExperienceScanner(BookExperience book, BatchExperience rows, ColumnBatch batch)
{
    private readonly PeriodSummer _summer = new(rows, batch.Capacity);
    private readonly Key[] _parents = new Key[batch.Keys.Length - 1];
    private readonly List<(int Record, RiskHash Risk)> _picked = [];

    // This thread's own, which keep it from sending rows that cannot be among the book's largest.
    private readonly LargestRows[] _largest = LargestRows.For(book.Measures);

    /// <summary>Sums the batch, and finds its large rows. The batch's keys must still have a value for each row.</summary>
    /// <param name="file">Its number among the inputs.</param>
    /// <param name="rowsBefore">The file's rows before the batch.</param>
    /// <param name="parts">Gets what was found.</param>
    public void Sum(int file, long rowsBefore, ExperienceParts parts)
    {
        _summer.Sum(parts.Periods, byPeriod: !book.Periods.HasTooMany);
        for (int list = 0; list < _largest.Length; list++)
        {
            LargestRows largest = _largest[list];
            ReadOnlySpan<double> weights = rows.Weights(list / 2), losses = rows.Losses(list / 2);
            ReadOnlySpan<double> sizes = largest.ByWeight ? weights : losses;
            for (int row = NextAbove(sizes, 0, largest); row < sizes.Length; row = NextAbove(sizes, row + 1, largest))
            {
                long place = rowsBefore + rows.PlaceAsRead(row) + 1;
                double expected = weights[row] * TariffAt(row);
                var large = new LargeRow(RiskAt(row), file, place, PeriodAt(row), weights[row], expected, losses[row]);
                largest.Add(large);
                parts.Large.Add((list, large));
            }
        }
    }

    /// <summary>Notes which of some records belong to a sample.</summary>
    /// <param name="first">The number of the first of them in the batch.</param>
    /// <param name="lastKeys">Each one's last key.</param>
    /// <param name="parents">The hash of each one's other keys.</param>
    [MethodImpl(Simd.Hot)]
    public void Pick(int first, ReadOnlySpan<Key> lastKeys, ReadOnlySpan<ulong> parents)
    {
        ulong ofPaths = book.RiskSample.Threshold, ofLastKeys = book.LastKeySample?.Threshold ?? 0;
        parents = parents[..lastKeys.Length];
        for (int i = 0; i < lastKeys.Length; i++)
        {
            var risk = new RiskHash(parents[i], RiskHash.Of(lastKeys[i]));
            if (risk.Path <= ofPaths || risk.LastKey <= ofLastKeys)
            {
                _picked.Add((first + i, risk));
            }
        }
    }

    /// <summary>Adds the rows of the records that were picked. The batch's keys have a value for each record.</summary>
    /// <param name="file">Its number among the inputs.</param>
    /// <param name="starts">Each record's first row, and then the end; empty if each row is a record.</param>
    /// <param name="parts">Gets them.</param>
    public void Sample(int file, ReadOnlySpan<int> starts, ExperienceParts parts)
    {
        foreach ((int record, RiskHash risk) in _picked)
        {
            ulong firstKey = RiskHash.Of(batch.Keys[0][record]);
            (int first, int end) = starts.IsEmpty ? (record, record + 1) : (starts[record], starts[record + 1]);
            for (int row = first; row < end; row++)
            {
                SampleRow(new SampledRow { Risk = risk, FirstKey = firstKey, File = file }, row, parts);
            }
        }

        _picked.Clear();
    }

    [MethodImpl(Simd.Hot)]
    private static int NextAbove(ReadOnlySpan<double> sizes, int row, LargestRows largest)
    {
        double threshold = largest.Threshold;
        int step = 2 * Vector<double>.Count;
        for (var thresholds = new Vector<double>(threshold); row <= sizes.Length - step; row += step)
        {
            ReadOnlySpan<double> some = sizes.Slice(row, step);
            var greater = Vector.MaxNative(
                Vector.Abs(new Vector<double>(some)), Vector.Abs(new Vector<double>(some[Vector<double>.Count..])));
            if (Vector.GreaterThanAny(greater, thresholds))
            {
                break;
            }
        }

        while (row < sizes.Length && !(Math.Abs(sizes[row]) > threshold))
        {
            row++;
        }

        return row;
    }

    private RiskHash RiskAt(int row)
    {
        for (int level = 0; level < _parents.Length; level++)
        {
            _parents[level] = batch.Keys[level][row];
        }

        return new RiskHash(KeyHash.Of(_parents), RiskHash.Of(batch.Keys[^1][row]));
    }

    private double PeriodAt(int row) => rows.Periods.IsEmpty ? double.NaN : rows.Periods[row];

    private double TariffAt(int row) => rows.Tariffs.IsEmpty ? 1 : rows.Tariffs[row];

    private void SampleRow(in SampledRow named, int row, ExperienceParts parts)
    {
        (double period, double tariff) = (PeriodAt(row), TariffAt(row));
        for (int measure = 0; measure < rows.Measures; measure++)
        {
            double weight = rows.Weights(measure)[row], loss = rows.Losses(measure)[row];
            parts.Sampled.Add(
                named with { Measure = measure, Period = period, Weight = weight, Expected = weight * tariff, Loss = loss });
        }
    }
}
