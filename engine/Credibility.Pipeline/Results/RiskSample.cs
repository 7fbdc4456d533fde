using System.Runtime.InteropServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Results;

/// <summary>The results of every so-manyth risk of each partition. Samples merge by following one another.</summary>
internal sealed class RiskSample(ResultShape shape)
{
    private const int Size = 4000;

    private readonly List<double> _rows = [];
    private long _stride, _next;

    public int Count => _rows.Count / shape.Columns.Count;

    public IReadOnlyList<ResultColumn> Columns => shape.Columns;

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[] Numbers
    {
        get => [.. _rows];
        init => _rows = [.. value];
    }

    /// <summary>A column's values; null if the results have no such column.</summary>
    public double[]? this[string name]
    {
        get
        {
            int column = IndexOf(shape, name), width = shape.Columns.Count;
            if (column < 0)
            {
                return null;
            }

            ReadOnlySpan<double> rows = CollectionsMarshal.AsSpan(_rows);
            double[] values = new double[Count];
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = rows[(row * width) + column];
            }

            return values;
        }
    }

    public static int IndexOf(ResultShape shape, string name)
    {
        int column = shape.Columns.Count - 1;
        while (column >= 0 && shape.Columns[column].Name != name)
        {
            column--;
        }

        return column;
    }

    /// <summary>Partitions start at different places, since all have their risks in the order of the parents.</summary>
    public void Begin(int partition, long bookRisks)
    {
        const double GoldenRatio = 0.6180339887498949;
        _stride = Math.Max((bookRisks + Size - 1) / Size, 1);
        _next = (long)((partition + 1) * GoldenRatio % 1 * _stride);
    }

    public void Add(Columns results)
    {
        for (; _next < results.Rows; _next += _stride)
        {
            for (int column = 0; column < results.Width; column++)
            {
                _rows.Add(results[column][(int)_next]);
            }
        }

        _next -= results.Rows;
    }

    public void Merge(RiskSample other) => _rows.AddRange(other._rows);
}
