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
    public double* Start(int column) => data + ((nint)column * stride);

    public Columns SliceRows(int start, int count) => new(data + start, width, count, stride);

    public Columns SliceColumns(int start, int count) => new(Start(start), count, rows, stride);
}
