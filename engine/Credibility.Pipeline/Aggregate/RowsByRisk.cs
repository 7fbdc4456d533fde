using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Aggregate;

/// <summary>One partition's observations, risk after risk, each risk's in the order of their periods. For one thread.</summary>
/// <param name="width">The numbers in a row.</param>
/// <param name="period">The period's place among them; null keeps the order of the files.</param>
internal sealed unsafe class RowsByRisk(int width, int? period) : IDisposable
{
    private const int MaxRanked = 32;
    private const int NumbersAhead = 512;

    private double* _rows;
    private long _capacity;
    private int[] _starts = [];
    private double[] _unsorted = [];
    private (double Time, int Place)[] _times = new (double, int)[MaxRanked];

    /// <summary>Each risk's number of rows. Whoever shortens a risk's rows lowers it.</summary>
    public int[] Counts { get; private set; } = [];

    public double* First(int risk) => _rows + ((long)_starts[risk] * width);

    /// <summary>Takes the rows of a table, whose risks are wanted in an order of handles. It spoils their statistics.</summary>
    [MethodImpl(Simd.Hot)]
    public void Gather(RiskTable table, ReadOnlySpan<long> order)
    {
        Reserve(order.Length, table.Rows!.Count);
        RecordPages risks = table.Risks;
        int[] starts = _starts, counts = Counts;
        for (int risk = 0, start = 0; risk < order.Length; start += counts[risk++])
        {
            var statistic = (double*)(risks[(int)order[risk]] + 1);
            counts[risk] = (int)*statistic;
            starts[risk] = start;
            Debug.Assert(start + counts[risk] <= _capacity);
            *(long*)statistic = start;
        }

        table.Rows.Distribute(_rows);
        if (period is not int place)
        {
            return;
        }

        for (int risk = 0; risk < order.Length; risk++)
        {
            double* times = First(risk) + place;
            bool sorted = true;
            for (int row = 1; row < counts[risk]; row++, times += width)
            {
                Cache.Prefetch(times + NumbersAhead);
                sorted &= *times <= times[width];
            }

            if (!sorted)
            {
                Sort(First(risk), counts[risk], place);
            }
        }
    }

    public void Dispose() => NativeMemory.Free(_rows);

    /// <summary>Rows of one period keep their order.</summary>
    [MethodImpl(Simd.Hot)]
    private void Sort(double* rows, int count, int place)
    {
        Debug.Assert(place < width && rows + ((long)count * width) <= _rows + (_capacity * width));
        if (_unsorted.Length < count * width)
        {
            _unsorted = new double[2 * count * width];
        }

        new Span<double>(rows, count * width).CopyTo(_unsorted);
        fixed (double* unsorted = _unsorted)
        {
            if (count > MaxRanked)
            {
                SortMany(unsorted, rows, count, place);
                return;
            }

            // Counting the rows that come before each has no branch to mispredict.
            for (int row = 0; row < count; row++)
            {
                double time = unsorted[(row * width) + place];
                double* other = unsorted + place;
                int rank = 0, i = 0;
                for (; i < row; i++, other += width)
                {
                    rank += *other <= time ? 1 : 0;
                }

                for (; i < count; i++, other += width)
                {
                    rank += *other < time ? 1 : 0;
                }

                KeptRows.Copy(unsorted + (row * width), rows + (rank * width), width);
            }
        }
    }

    private void SortMany(double* unsorted, double* rows, int count, int place)
    {
        if (_times.Length < count)
        {
            _times = new (double, int)[2 * count];
        }

        for (int row = 0; row < count; row++)
        {
            _times[row] = (unsorted[(row * width) + place], row);
        }

        _times.AsSpan(0, count).Sort();
        for (int row = 0; row < count; row++)
        {
            KeptRows.Copy(unsorted + (_times[row].Place * width), rows + (row * width), width);
        }
    }

    private void Reserve(int risks, long rows)
    {
        if (_starts.Length < risks)
        {
            (_starts, Counts) = (new int[risks + (risks / 8)], new int[risks + (risks / 8)]);
        }

        if (_capacity < rows)
        {
            NativeMemory.Free(_rows);
            _rows = null;
            _capacity = rows + (rows / 8);
            _rows = (double*)NativeMemory.Alloc((nuint)(_capacity * width), sizeof(double));
        }
    }
}
