using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>What one member of a <see cref="MomentSet"/> measures.</summary>
internal enum Quantity
{
    /// <summary>The row's ratio, by weight.</summary>
    Ratio,

    /// <summary>Claims per unit of weight, by weight.</summary>
    Frequency,

    /// <summary>The amount per claim, by claims.</summary>
    Severity,

    /// <summary>The row's last column, by weight.</summary>
    LastColumn,
}

/// <summary>
/// Several <see cref="WeightedMoments"/> side by side, from rows of a weight, a ratio and then any claim count.
/// </summary>
internal sealed unsafe class MomentSet(params Quantity[] quantities) : IRiskStatistics
{
    private const int Claims = 2, Overread = 8, RunsAtOnce = 256;

    [ThreadStatic]
    private static ColumnBuffer? s_pairs;

    private readonly WeightedMoments _moments = new();
    private readonly int _last = quantities.Any(each => each is Quantity.Frequency or Quantity.Severity) ? Claims + 1 : Claims;

    public int Width => quantities.Length * WeightedMoments.Size;

    public string Signature => $"weighted moments of {string.Join(", ", quantities)}";

    /// <summary>The column at which a quantity's moments start; null if the set lacks it.</summary>
    public int? Offset(Quantity quantity) =>
        Array.IndexOf(quantities, quantity) is >= 0 and int member ? member * WeightedMoments.Size : null;

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(starts[risks.Length] <= rows.Rows && (rows.Width > _last || !quantities.Contains(Quantity.LastColumn)));
        if (s_pairs is null || s_pairs.All.Rows < rows.Rows + Overread)
        {
            s_pairs = new ColumnBuffer(2, rows.Rows + Overread);
        }

        Columns pairs = s_pairs.First(rows.Rows);
        Span<nint> targets = stackalloc nint[RunsAtOnce];

        // A few runs at a time, so that every member finds their rows and statistics in the cache.
        for (int first = 0; first < risks.Length; first += RunsAtOnce)
        {
            int runs = Math.Min(RunsAtOnce, risks.Length - first), start = starts[first], length = starts[first + runs] - start;
            for (int member = 0; member < quantities.Length; member++)
            {
                Quantity quantity = quantities[member];
                if (quantity != Quantity.Ratio)
                {
                    var kernel = new Pairs(quantity, _last, rows.SliceRows(start, length), pairs.SliceRows(start, length));
                    Simd.ForRows(length, kernel);
                }

                for (int run = 0; run < runs; run++)
                {
                    targets[run] = risks[first + run] + (member * WeightedMoments.Size * sizeof(double));
                }

                _moments.Summarise(quantity == Quantity.Ratio ? rows : pairs, starts.Slice(first, runs + 1), targets[..runs]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(rows.Length == risks.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            double* row = (double*)rows[i], risk = (double*)risks[i];
            foreach (Quantity quantity in quantities)
            {
                double value = quantity switch
                {
                    Quantity.Ratio => row[1],
                    Quantity.Frequency => row[Claims] / row[0],
                    Quantity.Severity => row[0] * row[1] / row[Claims],
                    _ => row[_last],
                };
                WeightedMoments.Combine(risk, 1, row[quantity == Quantity.Severity ? Claims : 0], value, 0);
                risk += WeightedMoments.Size;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks)
    {
        Debug.Assert(parts.Length == risks.Length);
        int width = Width;
        for (int i = 0; i < parts.Length; i++)
        {
            for (int offset = 0; offset < width; offset += WeightedMoments.Size)
            {
                double* part = (double*)parts[i] + offset;
                WeightedMoments.Combine(
                    (double*)risks[i] + offset,
                    part[WeightedMoments.Count],
                    part[WeightedMoments.Weight],
                    part[WeightedMoments.Mean],
                    part[WeightedMoments.Squares]);
            }
        }
    }

    /// <summary>Each row's weight and value for one quantity. The value is 0 where the weight is.</summary>
    private readonly struct Pairs(Quantity quantity, int last, Columns rows, Columns pairs) : IRowwise
    {
        private readonly double* _weights = rows.Start(0), _ratios = rows.Start(1);
        private readonly double* _extra = rows.Start(quantity == Quantity.LastColumn ? last : Claims);
        private readonly double* _weightsOut = pairs.Start(0), _valuesOut = pairs.Start(1);

        [MethodImpl(Simd.Inline)]
        public void At<T>(int row)
            where T : unmanaged, ILanes<T>
        {
            T weight = T.Load(_weights + row), value = T.Load(_extra + row);
            if (quantity == Quantity.Frequency)
            {
                value /= weight;
            }
            else if (quantity == Quantity.Severity)
            {
                (weight, value) = (value, weight * T.Load(_ratios + row) / value);
            }

            weight.Store(_weightsOut + row);
            (value & T.Above(weight, default)).Store(_valuesOut + row);
        }
    }
}
