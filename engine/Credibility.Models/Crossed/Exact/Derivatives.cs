namespace Credibility.Models.Crossed.Exact;

/// <summary>
/// The deviance at a point, −2 log likelihood but for a constant, with its derivatives. With V the covariance of the data y,
/// Vₖ its derivative by a variance and P its inverse with the mean projected out:
/// </summary>
/// <param name="Point">The variances.</param>
/// <param name="LogDeterminant">Of V, and of the information about the mean.</param>
/// <param name="Squares">yᵀPy.</param>
/// <param name="Traces">tr(P Vₖ).</param>
/// <param name="Forms">yᵀP Vₖ Py.</param>
/// <param name="Information">yᵀP Vₖ P Vₗ Py, the average of the observed and the expected curvature.</param>
internal sealed record Derivatives(
    double[] Point, double LogDeterminant, double Squares, double[] Traces, double[] Forms, double[][] Information)
{
    public double Deviance => LogDeterminant + Squares;

    public double[] Gradient { get; } = [.. Traces.Zip(Forms, (trace, form) => trace - form)];

    /// <summary>The same at the best multiple of V, which needs no new factorisation.</summary>
    public Derivatives Profiled(double degrees)
    {
        double scale = Squares / degrees;
        static double[] Over(double[] values, double divisor) => Array.ConvertAll(values, value => value / divisor);
        return new Derivatives(
            Over(Point, 1 / scale), LogDeterminant + (degrees * Math.Log(scale)), degrees, Over(Traces, scale),
            Over(Forms, scale * scale), Array.ConvertAll(Information, row => Over(row, scale * scale * scale)));
    }
}
