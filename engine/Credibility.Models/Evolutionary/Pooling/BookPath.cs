using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>The book's mean where the walks begin, and its change a period. Null stands for one to estimate.</summary>
internal readonly record struct BookLine(double? Mean, double? Slope)
{
    public int Open => (Mean is null ? 1 : 0) + (Slope is null ? 1 : 0);
}

/// <summary>The top of the recursion. The book's path is a line, a walk about that, and a shock in each period.</summary>
internal sealed class BookPath
{
    private readonly PathGrid _grid;
    private readonly Vector<double> _steps;
    private readonly Matrix<double> _error;

    public BookPath(PathGrid grid, double[] evidence, double[] variances, BookLine line)
    {
        int size = grid.Length;
        Matrix<double> walk = CreateMatrix.DenseOfDiagonalArray(grid.Gaps);
        Matrix<double> shocks = CreateMatrix.Dense<double>(size, size, Shock);
        Matrix<double> prior = (walk * variances[Variances.BookDrift]) + (shocks * variances[Variances.BookShock]);
        Matrix<double> seen = CreateMatrix.Dense(size, size, (i, j) => evidence[PathGrid.Row(Math.Max(i, j)) + Math.Min(i, j)]);
        Vector<double> pull = CreateVector.Dense(size, i => evidence[grid.Vector + i]);

        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(size);
        LU<double> factors = (identity + (seen * prior)).LU();
        Matrix<double> rest = factors.Solve(identity), solved = factors.Solve(seen);
        Vector<double> passed = factors.Solve(pull);

        // The first step has no drift, so its row is a difference of large numbers. Its column has all the digits.
        Matrix<double> information = solved.LowerTriangle() + solved.StrictlyLowerTriangle().Transpose();

        Vector<double> level = identity.Column(0), gaps = walk.Diagonal();
        Vector<double> known = (level * (line.Mean - grid.Centre ?? 0)) + (gaps * (line.Slope ?? 0));
        Matrix<double> design = CreateMatrix.DenseOfColumnVectors(level, gaps);
        bool[] isOpen = [line.Mean is null, line.Slope is null];

        // A given coefficient has a row and a column of the identity, and no pull.
        Matrix<double> normal = design.TransposeThisAndMultiply(information * design)
            .MapIndexed((i, j, entry) => isOpen[i] && isOpen[j] ? entry : identity[i, j], Zeros.Include);
        Matrix<double> lineError = normal.Inverse().MapIndexed((i, j, entry) => isOpen[i] && isOpen[j] ? entry : 0);
        Vector<double> linePull = design.TransposeThisAndMultiply(passed - (information * known)), found = lineError * linePull;
        Vector<double> trend = known + (design * found), residual = factors.Solve(pull - (seen * trend));
        Matrix<double> trendError = design * lineError.TransposeAndMultiply(design);

        _grid = grid;
        _steps = trend + (prior * residual);
        _error = (prior * rest) + rest.TransposeThisAndMultiply(trendError * rest);
        Mean = line.Mean ?? grid.Centre + found[0];
        Slope = line.Slope ?? found[1];
        SlopeError = Math.Sqrt(lineError[1, 1]);
        Deviance = evidence[grid.Deviance] + factors.U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)))
            - (pull * (prior * passed)) + (known * ((information * known) - (2 * passed)))
            + Math.Log(normal.Determinant()) - (linePull * found);

        Matrix<double> spread = information - (information * trendError * information);
        Matrix<double> byDrift = spread * walk, byShock = spread * shocks;
        Terms =
        [
            byDrift.Trace() - (residual * (walk * residual)),
            byShock.Trace() - (residual * (shocks * residual)),
            TraceOfProduct(byDrift, byDrift),
            TraceOfProduct(byDrift, byShock),
            TraceOfProduct(byShock, byShock),
        ];
    }

    /// <summary>The places of the variances that <see cref="Terms"/> are for.</summary>
    public static int[] Places => [Variances.BookDrift, Variances.BookShock];

    public double Mean { get; }

    public double Slope { get; }

    /// <summary>A standard error; 0 for a given slope.</summary>
    public double SlopeError { get; }

    /// <summary>−2 log of the restricted likelihood, but for a constant and the rows that share a period.</summary>
    public double Deviance { get; }

    /// <summary>Of the <see cref="Gradients"/>.</summary>
    public double[] Terms { get; }

    public double[] Belief =>
        [.. Enumerable.Range(0, _grid.Length).SelectMany(i => _error.Row(i).Take(i + 1)), .. _steps];

    /// <summary>The book's mean in each period of the grid, and its mse.</summary>
    public (double[] Estimates, double[] Errors) Periods()
    {
        double[] estimates = new double[_grid.Length], errors = new double[_grid.Length];
        double path = 0, error = 0;
        for (int period = 0; period < _grid.Length; period++)
        {
            path += _steps[period];
            error += (2 * _error.Row(period).Take(period).Sum()) + _error[period, period];
            estimates[period] = path + _grid.Centre;
            errors[period] = Math.Max(error, 0);
        }

        return (estimates, errors);
    }

    /// <summary>The covariance of two steps under shocks of variance 1. Each shock is undone by the next step.</summary>
    private static double Shock(int i, int j) => Math.Abs(i - j) switch
    {
        0 => i == 0 ? 1 : 2,
        1 => -1,
        _ => 0,
    };

    private static double TraceOfProduct(Matrix<double> left, Matrix<double> right) =>
        left.PointwiseMultiply(right.Transpose()).Enumerate().Sum();
}
