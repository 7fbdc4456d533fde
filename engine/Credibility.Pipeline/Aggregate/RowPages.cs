using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// Makes the statistics of pages from rows that a table kept: histories, or the sums of periods that were added up first.
/// For one thread.
/// </summary>
internal sealed unsafe class RowPages(RatingJob job) : IDisposable
{
    private const int MaxRowsOfOne = 1_000_000;
    private const int Chunk = 256;

    private readonly RowsByRisk _rows = new(job.Rows.Width, job.PeriodPlace);
    private readonly PeriodSums? _sums = job.SumsPeriods ? new PeriodSums(job) : null;
    private readonly IRiskStatistics _statistics = job.Model.Statistics;
    private readonly int _width = job.Model.Rows.Width;
    private double[] _risks = [];

    /// <summary>Takes a table's rows.</summary>
    /// <param name="table">Its statistics are spoilt.</param>
    /// <param name="order">The handles of its risks, as the pages will have them.</param>
    /// <param name="name">Spells the keys of the risk at a place in that order, for an error.</param>
    [MethodImpl(Simd.Hot)]
    public SumFindings Load(RiskTable table, ReadOnlySpan<long> order, Func<long, string> name)
    {
        _rows.Gather(table, order);
        _sums?.Findings = default;
        int[] counts = _rows.Counts;
        int risk = 0;
        try
        {
            for (; _sums is not null && risk < order.Length; risk++)
            {
                counts[risk] = _sums.Apply(_rows.First(risk), counts[risk]);
            }
        }
        catch (InvalidSumException invalid)
        {
            throw CredibilityException.Input($"The rows of {name(order[risk])} {invalid.Message}. "
                + "Mend them, or add --on-invalid skip to leave such periods out.");
        }

        risk = _statistics is History ? counts.AsSpan(0, order.Length).IndexOfAnyExceptInRange(0, MaxRowsOfOne) : -1;
        return risk < 0 ? _sums?.Findings ?? default : throw CredibilityException.Model(
            $"This model keeps each risk's rows, at most {MaxRowsOfOne:N0}, and {name(order[risk])} has {counts[risk]:N0}. "
            + "Check --levels, or add --sum-periods.");
    }

    /// <summary>How many of the risks from one on make the next page, and how wide that is.</summary>
    [MethodImpl(Simd.Hot)]
    public (int Rows, int Width) NextPage(int first, int end)
    {
        int width = _statistics.Width, capacity = RiskPage.Capacity(width), rows = 0;
        for (int depth = 0; first + rows < end && rows < capacity; rows++)
        {
            if (_rows.Counts[first + rows] > depth && _statistics is History)
            {
                depth = _rows.Counts[first + rows];
                capacity = RiskPage.Capacity(1 + (depth * _width));
                if (rows >= capacity)
                {
                    break;
                }

                width = 1 + (depth * _width);
            }
        }

        return (rows, width);
    }

    public void Fill(Columns page, int first)
    {
        if (_statistics is History)
        {
            FillHistories(page, first);
        }
        else
        {
            FillSums(page, first);
        }
    }

    public void Dispose() => _rows.Dispose();

    [MethodImpl(Simd.Hot)]
    private void FillHistories(Columns page, int first)
    {
        int[] counts = _rows.Counts;
        nint stride = page.Stride;
        for (int row = 0; row < page.Rows; row++)
        {
            double* source = _rows.First(first + row), destination = page.Start(History.Count) + row;
            *destination = counts[first + row];
            int number = 0;
            for (int numbers = counts[first + row] * _width; number < numbers; number++)
            {
                *(destination += stride) = source[number];
            }

            for (; number < page.Width - 1; number++)
            {
                *(destination += stride) = 0;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillSums(Columns page, int first)
    {
        _risks = _risks.Length < page.Rows * page.Width ? new double[page.Rows * page.Width] : _risks;
        Array.Clear(_risks);
        Span<nint> rows = stackalloc nint[Chunk], risks = stackalloc nint[Chunk];
        int held = 0;
        fixed (double* statistics = _risks)
        {
            for (int risk = 0; risk < page.Rows; risk++)
            {
                for (int row = 0; row < _rows.Counts[first + risk]; row++)
                {
                    rows[held] = (nint)(_rows.First(first + risk) + (row * _width));
                    risks[held] = (nint)(statistics + (risk * page.Width));
                    if (++held == Chunk)
                    {
                        _statistics.Add(rows, risks);
                        held = 0;
                    }
                }
            }

            _statistics.Add(rows[..held], risks[..held]);
            for (int column = 0; column < page.Width; column++)
            {
                for (int risk = 0; risk < page.Rows; risk++)
                {
                    page.Start(column)[risk] = statistics[(risk * page.Width) + column];
                }
            }
        }
    }
}
