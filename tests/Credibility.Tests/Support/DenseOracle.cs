using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Credibility.Tests.Support;

/// <summary>
/// The best linear predictor from first principles, with one dense matrix over all observations. A mean is a known part
/// plus, optionally, a row of a design times unknown coefficients, which generalised least squares estimates.
/// </summary>
internal sealed class DenseOracle
{
    private readonly Cholesky<double> _variance;
    private readonly Vector<double> _residuals;
    private readonly (Matrix<double> Design, Cholesky<double> Information, Vector<double> Coefficients)? _unknown;

    /// <param name="observations">The data.</param>
    /// <param name="covariance">Of two observations, by position.</param>
    /// <param name="knownMean">The known part of an observation's mean.</param>
    /// <param name="design">An observation's row of the design; null if the means are wholly known.</param>
    public DenseOracle(
        double[] observations, Func<int, int, double> covariance, Func<int, double> knownMean, Func<int, double[]>? design = null)
    {
        int count = observations.Length;
        _variance = Matrix<double>.Build.Dense(count, count, covariance).Cholesky();
        _residuals = Vector<double>.Build.Dense(count, row => observations[row] - knownMean(row));
        if (design is not null)
        {
            Matrix<double> rows = Matrix<double>.Build.DenseOfRowArrays(Enumerable.Range(0, count).Select(design));
            Cholesky<double> information = rows.TransposeThisAndMultiply(_variance.Solve(rows)).Cholesky();
            Vector<double> coefficients = information.Solve(rows.TransposeThisAndMultiply(_variance.Solve(_residuals)));
            _residuals -= rows * coefficients;
            _unknown = (rows, information, coefficients);
        }
    }

    /// <summary>−2 log of the normal likelihood but for a constant, restricted if there is a design.</summary>
    public double Deviance =>
        _variance.DeterminantLn + (_residuals * _variance.Solve(_residuals)) + (_unknown?.Information.DeterminantLn ?? 0);

    /// <param name="knownMean">The known part of the target's mean.</param>
    /// <param name="variance">The target's.</param>
    /// <param name="covariance">Of the target with an observation.</param>
    /// <param name="design">The target's row of the design, if there is one.</param>
    public (double Premium, double Mse) Predict(
        double knownMean, double variance, Func<int, double> covariance, double[]? design = null)
    {
        Vector<double> covariances = Vector<double>.Build.Dense(_residuals.Count, covariance);
        Vector<double> factors = _variance.Solve(covariances);
        double premium = knownMean + (factors * _residuals), mse = variance - (factors * covariances);
        if (_unknown is var (rows, information, coefficients))
        {
            Vector<double> own = Vector<double>.Build.DenseOfArray(design);
            Vector<double> unexplained = own - rows.TransposeThisAndMultiply(factors);
            premium += own * coefficients;
            mse += unexplained * information.Solve(unexplained);
        }

        return (premium, mse);
    }
}
