using BenchmarkDotNet.Attributes;
using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Benchmarks.Kernels;

/// <summary>
/// Small positive definite systems: the batched solve against a loop of MathNet Cholesky solves, per system.
/// The targets are a tenth of MathNet's time for sizes 2 to 4, and a quarter at 8.
/// </summary>
public class SolveBenchmarks
{
    private const int Rows = 1000;

    private ColumnBuffer _matrices = null!, _rightSides = null!, _solutions = null!, _failures = null!;
    private (Matrix<double> Matrix, Vector<double> RightSide, Vector<double> Solution)[] _systems = [];

    [Params(2, 3, 4, 8, 16)]
    public int Size { get; set; }

    /// <summary>Each side gets the same systems in its own layout, and room for the answers.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        (_matrices, _failures) = (new(LaneMatrix.Triangle(Size), Rows), new(1, Rows));
        (_rightSides, _solutions) = (new(Size, Rows), new(Size, Rows));
        _systems = [.. Enumerable.Range(0, Rows).Select(Draw)];
        Batched();
        MathNetLoop();
        for (int row = 0; row < Rows; row++)
        {
            Vector<double> ours = Vector<double>.Build.Dense(Size, i => _solutions[i][row]), theirs = _systems[row].Solution;
            if (!((ours - theirs).L2Norm() <= 1e-12 * theirs.L2Norm()))
            {
                throw new InvalidOperationException($"The two solutions of system {row} differ.");
            }
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Rows)]
    public void MathNetLoop()
    {
        foreach ((Matrix<double> matrix, Vector<double> rightSide, Vector<double> solution) in _systems)
        {
            matrix.Cholesky().Solve(rightSide, solution);
        }
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Batched() => Solve(null);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void BatchedWithoutVectors() => Solve(SimdWidth.None);

    private void Solve(SimdWidth? width)
    {
        Simd.Forced = width;
        BatchedSolve.Run(_matrices.All, _rightSides.All, _solutions.All, _failures.All);
    }

    private (Matrix<double>, Vector<double>, Vector<double>) Draw(int row)
    {
        Matrix<double> root = Matrix<double>.Build.Random(Size, Size, seed: row);
        Matrix<double> matrix = root.TransposeAndMultiply(root) + Matrix<double>.Build.DenseIdentity(Size);
        Vector<double> rightSide = Vector<double>.Build.Random(Size, seed: Rows + row);
        for (int i = 0; i < Size; i++)
        {
            _rightSides[i][row] = rightSide[i];
            for (int j = 0; j <= i; j++)
            {
                _matrices[LaneMatrix.At(i, j)][row] = matrix[i, j];
            }
        }

        return (matrix, rightSide, Vector<double>.Build.Dense(Size));
    }
}
