using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// Coordinates for searching over a variance matrix A L Lᵀ Aᵀ: the entries of the lower triangular L, in units of about a
/// standard error. Every point is a variance matrix, and a singular one is an ordinary point.
/// </summary>
internal sealed class RootChart
{
    private const double RelativeTolerance = 1e-7;

    private readonly Matrix<double> _axes;
    private readonly double[] _start;
    private readonly List<(int Row, int Column, double Unit)> _entries = [];

    /// <param name="axes">A.</param>
    /// <param name="start">The diagonal that L is where all coordinates are 0.</param>
    /// <param name="isDiagonal">Whether L stays diagonal.</param>
    /// <param name="curvature">Roughly the deviance's second derivative by an entry of L.</param>
    public RootChart(Matrix<double> axes, double[] start, bool isDiagonal, Func<int, int, double> curvature)
    {
        (_axes, _start) = (axes, start);
        for (int j = 0; j < start.Length; j++)
        {
            for (int k = isDiagonal ? j : 0; k <= j; k++)
            {
                _entries.Add((j, k, 1 / Math.Sqrt(curvature(j, k))));
            }
        }
    }

    public int Count => _entries.Count;

    /// <summary>For each coordinate. A large book's standard error is so small that its last digits change nothing.</summary>
    public IEnumerable<double> Tolerances =>
        _entries.Select(entry => RelativeTolerance * Math.Max(1, _start[entry.Row] / entry.Unit));

    public Matrix<double> Variance(ReadOnlySpan<double> point) =>
        Symmetric.Sandwich(_axes * Root(point), Symmetric.Identity(_start.Length));

    /// <summary>Turns the derivatives by the matrix's entries into those by the coordinates.</summary>
    public void WriteGradient(ReadOnlySpan<double> point, Matrix<double> byVariance, Span<double> gradient)
    {
        Matrix<double> byRoot = Symmetric.Sandwich(_axes.Transpose(), byVariance) * Root(point);
        for (int i = 0; i < Count; i++)
        {
            gradient[i] = 2 * byRoot[_entries[i].Row, _entries[i].Column] * _entries[i].Unit;
        }
    }

    private Matrix<double> Root(ReadOnlySpan<double> point)
    {
        Matrix<double> root = Matrix<double>.Build.DenseOfDiagonalArray(_start);
        for (int i = 0; i < Count; i++)
        {
            root[_entries[i].Row, _entries[i].Column] += point[i] * _entries[i].Unit;
        }

        return root;
    }
}
