using System.Diagnostics;

namespace Credibility.Core.Numerics;

/// <summary>A view of equally long columns of numbers, <paramref name="stride"/> apart, in memory that does not move.</summary>
internal readonly unsafe struct Columns(double* data, int width, int rows, int stride)
{
    public int Width => width;

    public int Rows => rows;

    public int Stride => stride;

    public Span<double> this[int column] =>
        (uint)column < (uint)width ? new(Start(column), rows) : throw new ArgumentOutOfRangeException(nameof(column));

    /// <summary>The first number of a column, unchecked, for kernels.</summary>
    public double* Start(int column)
    {
        // A walk over the columns may stand just past the last.
        Debug.Assert((uint)column <= (uint)width);
        return data + ((nint)column * stride);
    }

    /// <summary>Whether it has at least so many columns and rows: the precondition of most kernels.</summary>
    public bool Holds(int columnCount, int rowCount) => columnCount <= width && rowCount <= rows;

    public Columns SliceRows(int start, int count)
    {
        Debug.Assert(start >= 0 && count >= 0 && start + count <= rows);
        return new(data + start, width, count, stride);
    }

    public Columns SliceColumns(int start, int count)
    {
        Debug.Assert(count >= 0 && start + count <= width);
        return new(Start(start), count, rows, stride);
    }
}
