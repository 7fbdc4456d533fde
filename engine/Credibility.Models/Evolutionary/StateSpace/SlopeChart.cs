using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Models.Evolutionary.StateSpace.SlopeSettings;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>
/// Coordinates without bounds or units for the parameters that are open. A variance is its start times a square, and the
/// between matrix is the square of a symmetric matrix, so that 0 and a correlation of 1 are ordinary points.
/// </summary>
internal sealed class SlopeChart
{
    private readonly double?[] _given;
    private readonly double[] _units;
    private readonly double _mean;

    public SlopeChart(double?[] given, Survey survey, int periods)
    {
        double noise = survey.Roughness / survey.MeanWeight, span = periods;
        double variance = survey.Variance > 1e-12 * survey.Mean * survey.Mean ? survey.Variance : noise;
        double level = Math.Max(variance - noise, variance / 10), slope = level / span / span;
        _units =
        [
            Math.Sqrt(level), Math.Sqrt(slope), level, level / span, slope,
            Math.Min(level / span, noise > 0 ? noise : level) / 4, slope / span / 2,
            (noise > 0 ? noise : variance) * survey.MeanWeight * 0.8,
        ];
        (_given, _mean) = (given, survey.Mean);
        Open = [.. Enumerable.Range(0, Count).Where(k => given[k] is null)];
    }

    /// <summary>The parameter of each coordinate.</summary>
    public int[] Open { get; }

    public bool HasScale => Array.TrueForAll(_units, unit => unit > 0 && double.IsFinite(unit));

    public Vector<double> Start =>
        Vector<double>.Build.Dense(Open.Length, i => Open[i] is MeanLevel or MeanSlope or Covariance ? 0 : 1);

    public double[] Parameters(Vector<double> point)
    {
        double[] x = Spread(point);
        (double a, double b, double c) = (x[LevelVariance], x[Covariance], x[SlopeVariance]);
        double[] plain =
        [
            x[MeanLevel], x[MeanSlope], (a * a) + (b * b), b * (a + c), (b * b) + (c * c),
            .. x[LevelDrift..].Select(root => root * root),
        ];
        return [.. plain.Select((value, k) => _given[k] ?? ((value * _units[k]) + (k == MeanLevel ? _mean : 0)))];
    }

    /// <summary>The derivatives of the parameters, in rows, by the coordinates.</summary>
    public Matrix<double> Jacobian(Vector<double> point)
    {
        double[] x = Spread(point);
        (double a, double b, double c) = (x[LevelVariance], x[Covariance], x[SlopeVariance]);
        Matrix<double> all = Matrix<double>.Build.DenseDiagonal(Count, Count, k => k <= MeanSlope ? 1 : 2 * x[k]);
        all.SetSubMatrix(LevelVariance, LevelVariance, Matrix<double>.Build.DenseOfRowArrays(
            [2 * a, 2 * b, 0], [b, a + c, b], [0, 2 * b, 2 * c]));
        return Matrix<double>.Build.Dense(Count, Open.Length, (k, i) => _units[k] * all[k, Open[i]]);
    }

    /// <summary>The curvature that the squares add, where it is positive. At a variance of 0 there is no other.</summary>
    public Matrix<double> Bend(Vector<double> gradient)
    {
        double[] g = [.. gradient.Select((entry, k) => entry * _units[k])];
        (double[] values, Matrix<double> vectors) =
            Symmetric.Eigen(Symmetric.Unpack(2, [g[LevelVariance], g[Covariance] / 2, g[SlopeVariance]]));
        Matrix<double> m = Symmetric.Compose(vectors, values.Select(value => 2 * Math.Max(value, 0)));
        Matrix<double> all = Matrix<double>.Build.DenseDiagonal(Count, Count, k => k < LevelDrift ? 0 : 2 * Math.Max(g[k], 0));
        all.SetSubMatrix(LevelVariance, LevelVariance, Matrix<double>.Build.DenseOfRowArrays(
            [m[0, 0], m[0, 1], 0], [m[0, 1], m[0, 0] + m[1, 1], m[0, 1]], [0, m[0, 1], m[1, 1]]));
        return Matrix<double>.Build.Dense(Open.Length, Open.Length, (i, j) => all[Open[i], Open[j]]);
    }

    private double[] Spread(Vector<double> point) =>
        [.. Enumerable.Range(0, Count).Select(k => Array.IndexOf(Open, k) is >= 0 and int i ? point[i] : 0)];
}
