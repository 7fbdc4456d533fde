using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>The second stage of calibration (Jewell 1976, §11.3): inputs from readings <c>β₀ + β₁ input + error</c>.</summary>
internal static class Calibration
{
    /// <param name="coefficients">The intercept and the slope, as the standards left them.</param>
    /// <param name="readings">Its matrix gives the input of each reading from the unknowns.</param>
    public static LinearProblem Measure(LinearEstimate coefficients, Design readings)
    {
        Vector<double> intercept = coefficients.ErrorRoot.Row(0), slope = coefficients.ErrorRoot.Row(1);
        Vector<double> inputs = readings.Matrix * readings.Prior.Mean;

        // Two more errors, uncorrelated with the unknowns: the line's at the expected input, and the slope's times the surprise.
        Matrix<double> ofLine = Matrix<double>.Build.DenseOfRowVectors(inputs.Select(input => intercept + (input * slope)));
        Matrix<double> ofSlope = slope.L2Norm() * readings.Matrix * readings.Prior.Loadings;
        return LinearProblem.FromDesign(
            readings with
            {
                Matrix = coefficients.Values[1] * readings.Matrix,
                ErrorRoot = readings.ErrorRoot.Append(ofLine).Append(ofSlope),
            },
            offset: coefficients.Values[0]);
    }
}
