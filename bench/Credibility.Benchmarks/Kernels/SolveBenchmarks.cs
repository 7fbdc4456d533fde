using BenchmarkDotNet.Attributes;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Benchmarks.Kernels;

/// <summary>
/// The kernel that rates a risk of the regression and multivariate models, against a loop of MathNet Cholesky solves. Both give
/// each risk's estimate (G + Λ⁻¹)⁻¹ h and its error matrix. The kernel also allows for a singular Λ and for the parent's error.
/// </summary>
public class SolveBenchmarks
{
    private const int Rows = 1000;

    private ColumnBuffer _evidence = null!, _parents = null!, _results = null!;
    private VectorRater _rater = null!;
    private Matrix<double> _identity = null!, _priorPrecision = null!, _precision = null!;
    private Risk[] _risks = [];

    [Params(2, 3, 4, 8, 16)]
    public int Size { get; set; }

    /// <summary>Each side gets the same risks in its own layout, and room for the answers.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        int width = LaneMatrix.Triangle(Size) + Size;
        (_evidence, _parents, _results) = (new(width, Rows), new(width, Rows), new(width, Rows));
        (_identity, _precision) = (Symmetric.Identity(Size), Symmetric.Zero(Size));
        Matrix<double> between = Definite(seed: 2 * Rows) / Size;
        _priorPrecision = between.Inverse();
        _rater = new VectorRater(new StoredEvidence(Size), Symmetric.Identity(1), between, [], Reading.Posterior(Size));
        _risks = [.. Enumerable.Range(0, Rows).Select(Draw)];
        Batched();
        MathNetLoop();
        foreach ((int row, Risk risk) in _risks.Index())
        {
            Vector<double> ours = Vector<double>.Build.Dense(width, column => _results[column][row]);
            Vector<double> theirs = Vector<double>.Build.Dense([.. risk.Estimate, .. Symmetric.Pack(risk.Mse)]);
            if (!((ours - theirs).L2Norm() <= 1e-12 * theirs.L2Norm()))
            {
                throw new InvalidOperationException($"The two results of risk {row} differ.");
            }
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Rows)]
    public void MathNetLoop()
    {
        foreach (Risk risk in _risks)
        {
            risk.Information.Add(_priorPrecision, _precision);
            Cholesky<double> factor = _precision.Cholesky();
            factor.Solve(risk.Score, risk.Estimate);
            factor.Solve(_identity, risk.Mse);
        }
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Batched() => Rate(null);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void BatchedWithoutVectors() => Rate(SimdWidth.None);

    private void Rate(SimdWidth? width)
    {
        Simd.Forced = width;
        _rater.Apply(_evidence.All, _parents.All, _results.All);
    }

    private Matrix<double> Definite(int seed)
    {
        Matrix<double> root = Matrix<double>.Build.Random(Size, Size, seed);
        return root.TransposeAndMultiply(root) + _identity;
    }

    private Risk Draw(int row)
    {
        Matrix<double> information = Definite(seed: row);
        Vector<double> score = Vector<double>.Build.Random(Size, seed: Rows + row);
        foreach ((int column, double value) in Symmetric.Pack(information).Concat(score).Index())
        {
            _evidence[column][row] = value;
        }

        return new Risk(information, score, Vector<double>.Build.Dense(Size), Symmetric.Zero(Size));
    }

    private sealed record Risk(Matrix<double> Information, Vector<double> Score, Vector<double> Estimate, Matrix<double> Mse);
}
