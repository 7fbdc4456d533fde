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

    public ResultShape Shape => shape;

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[] Numbers
    {
        get => [.. _rows];
        init => _rows = [.. value];
    }

    /// <summary>A column's values; null if the results have no such column.</summary>
    public double[]? this[ColumnRole role, string of = ""] => shape.Place(role, of) is >= 0 and int place ? Values(place) : null;

    public double[] Values(int column)
    {
        double[] values = new double[Count];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = _rows[(row * shape.Columns.Count) + column];
        }

        return values;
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
