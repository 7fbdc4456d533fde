using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>One thread's way from batches to what they add to the <see cref="BookExperience"/>.</summary>
internal sealed class ExperienceScanner(BookExperience book, BatchExperience rows, ColumnBatch batch)
{
    private readonly PeriodSummer _summer = new(rows, batch.Capacity);
    private readonly RowTotals[] _totals = new RowTotals[book.Measures];
    private readonly Key[] _parents = new Key[batch.Keys.Length - 1];
    private readonly List<(int Record, RiskHash Risk)> _picked = [];

    // This thread's own, which keep it from sending rows that cannot be among the book's largest.
    private readonly LargestRows[] _largest = LargestRows.For(book.Measures);

    /// <summary>Sums the batch, and finds its large rows. The batch's keys must still have a value for each row.</summary>
    /// <param name="file">Its number among the inputs.</param>
    /// <param name="rowsBefore">The file's rows before the batch.</param>
    /// <param name="parts">Gets what was found.</param>
    /// <returns>The rows whose loss is below 0, in whichever measure has most of them.</returns>
    public long Sum(int file, long rowsBefore, ExperienceParts parts)
    {
        _summer.Sum(byPeriod: !book.Periods.HasTooMany, parts.Periods, _totals);
        long negativeRows = 0;
        for (int list = 0; list < _largest.Length; list++)
        {
            RowTotals totals = _totals[list / 2];
            negativeRows = Math.Max(negativeRows, totals.NegativeRows);
            if ((_largest[list].ByWeight ? totals.MaxWeight : totals.MaxLoss) > _largest[list].Threshold)
            {
                FindLarge(list, file, rowsBefore, parts);
            }
        }

        return negativeRows;
    }

    /// <summary>Notes which of some records belong to a sample.</summary>
    /// <param name="first">The number of the first of them in the batch.</param>
    /// <param name="lastKeys">Each one's last key.</param>
    /// <param name="parents">The hash of each one's other keys.</param>
    public void Pick(int first, ReadOnlySpan<Key> lastKeys, ReadOnlySpan<ulong> parents)
    {
        ulong ofPaths = book.RiskSample.Threshold, ofLastKeys = book.LastKeySample?.Threshold ?? 0;
        int record = NextSampled(lastKeys, parents, 0, ofPaths, ofLastKeys);
        while (record < lastKeys.Length)
        {
            _picked.Add((first + record, new RiskHash(parents[record], RiskHash.Of(lastKeys[record]))));
            record = NextSampled(lastKeys, parents, record + 1, ofPaths, ofLastKeys);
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

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static int NextSampled(
        ReadOnlySpan<Key> lastKeys, ReadOnlySpan<ulong> parents, int record, ulong ofPaths, ulong ofLastKeys)
    {
        for (; record < lastKeys.Length; record++)
        {
            ulong lastKey = RiskHash.Of(lastKeys[record]);
            if (lastKey <= ofLastKeys || RiskHash.OfPath(parents[record], lastKey) <= ofPaths)
            {
                break;
            }
        }

        return record;
    }

    [MethodImpl(Simd.Hot)]
    private void FindLarge(int list, int file, long rowsBefore, ExperienceParts parts)
    {
        LargestRows largest = _largest[list];
        MeasureRows own = rows.Of(list / 2);
        int row = own.NextAbove(0, largest.Threshold, largest.ByWeight);
        while (row < own.Count)
        {
            long place = rowsBefore + rows.PlaceAsRead(row) + 1;
            double weight = own.Weights[row], expected = weight * TariffAt(list / 2, row);
            var large = new LargeRow(RiskAt(row), file, place, PeriodAt(row), weight, expected, own.Loss(row));
            largest.Add(large);
            parts.Large.Add((list, large));
            row = own.NextAbove(row + 1, largest.Threshold, largest.ByWeight);
        }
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

    private double TariffAt(int measure, int row) => rows.TariffsOf(measure).IsEmpty ? 1 : rows.TariffsOf(measure)[row];

    private void SampleRow(in SampledRow named, int row, ExperienceParts parts)
    {
        double period = PeriodAt(row);
        for (int measure = 0; measure < rows.Measures; measure++)
        {
            double weight = rows.Of(measure).Weights[row], loss = rows.Of(measure).Loss(row), tariff = TariffAt(measure, row);
            parts.Sampled.Add(
                named with { Measure = measure, Period = period, Weight = weight, Expected = weight * tariff, Loss = loss });
        }
    }
}
