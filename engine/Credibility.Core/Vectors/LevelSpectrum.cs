using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// A level's Λ along its principal axes, scaled so that the mean G′ of its nodes is the identity. The values are then like
/// credibility factors, whatever the units, and the deviance's curvature by each entry is about the degrees of freedom.
/// </summary>
internal sealed class LevelSpectrum
{
    /// <summary>A value below this is what a search leaves of 0.</summary>
    private const double Negligible = 1e-11;

    private const double Ridge = 1e-10;

    private readonly Matrix<double> _axes, _gradient;
    private readonly double[] _values;
    private readonly double _freedom;

    public LevelSpectrum(VectorDeviance at, int level)
    {
        PooledLevel nodes = at.Sweep.Levels[level];

        // With a given mean, there may be directions of which the book says nothing.
        Matrix<double> information = (nodes.Information / nodes.Observed)
            .MapIndexed((j, k, entry) => j == k ? WithRidge(entry) : entry, Zeros.Include);
        Matrix<double> factor = Symmetric.Cholesky(information) ?? throw Collective.OutOfRange();
        (double[] values, Matrix<double> vectors) =
            Symmetric.Eigen(Symmetric.Sandwich(factor.Transpose(), at.Sweep.Variances.Between[level]));
        _values = Array.ConvertAll(values, value => value < Negligible ? 0 : value);
        _axes = Symmetric.InverseRoot(factor) * vectors;
        _gradient = Symmetric.Sandwich(_axes.Transpose(), at.ByBetween[level]);
        _freedom = nodes.Freedom;
    }

    /// <summary>The largest move that <see cref="Scored"/> makes.</summary>
    public double ScoringStep => Symmetric.Eigen(Stepped() - Diagonal(_values)).Values.Max(Math.Abs);

    /// <summary>Λ with its negligible values set to 0.</summary>
    public Matrix<double> Cleaned => Symmetric.Compose(_axes, _values);

    public bool HasZeros => _values[^1] == 0;

    /// <summary>Λ after a step of Fisher scoring that takes the nodes to be alike.</summary>
    public Matrix<double> Scored => Symmetric.Sandwich(_axes, Stepped());

    /// <summary>
    /// Whether the deviance falls as Λ leaves 0 along some axis. A search over a root cannot see that: its gradient is 0 there.
    /// </summary>
    public bool IsSaddle
    {
        get
        {
            int rank = _values.Count(value => value > 1e-3 * StandardError), rest = _values.Length - rank;
            return rest > 0 && Symmetric.Eigen(_gradient.SubMatrix(rank, rest, rank, rest)).Values[^1] * StandardError < -1e-3;
        }
    }

    /// <summary>
    /// Whether a singular Λ has yet to turn towards one of its null axes. A search hardly sees that when the pivot that
    /// vanished from its root was not the last.
    /// </summary>
    public bool IsAskew => _gradient.EnumerateIndexed().Any(entry => entry is var (j, k, gradient)
        && _values[j] <= 1e-3 * StandardError
        && _values[k] > 1e-3 * StandardError
        && Math.Abs(gradient) * _values[k] > 3e-7 * ((_freedom * _values[k]) + Math.Abs(_gradient[j, j])));

    private double StandardError => Math.Sqrt(2 / _freedom);

    /// <param name="lift">Whether to start every value some way above 0, so that the search can move it.</param>
    public RootChart Chart(bool lift)
    {
        double[] values = Array.ConvertAll(_values, value => lift ? Math.Max(value, 0.25 * StandardError) : value);
        return new RootChart(_axes, Array.ConvertAll(values, Math.Sqrt), isDiagonal: false, Curvature);

        // Near 0 the curvature by a root comes from the gradient by the variance; a start that is no optimum takes a typical one.
        double Curvature(int j, int k)
        {
            double gradient = _values[j] < StandardError ? _gradient[j, j] : 0;
            return ((j == k ? 4 : 2) * _freedom * values[k]) + (2 * Math.Max(gradient, 0.1 / StandardError));
        }
    }

    private static double WithRidge(double diagonal) => diagonal > 0 ? diagonal * (1 + Ridge) : 1;

    private static Matrix<double> Diagonal(double[] values) => Matrix<double>.Build.DenseOfDiagonalArray(values);

    private Matrix<double> Stepped()
    {
        // From far above, a step's error exceeds the true Λ, and to land on 0 would be worse than to stay.
        Matrix<double> held = Diagonal(_values), floor = 0.02 * held;
        (double[] values, Matrix<double> vectors) = Symmetric.Eigen(held - floor - (_gradient / _freedom));
        return floor + Symmetric.Compose(vectors, values.Select(value => Math.Max(value, 0)));
    }
}
