using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>
/// The coordinates that a fit works in. The design is orthonormal under the whole book's weights, intercept first:
/// (1, Whitening × (covariates − Centre)), and coefficients are measured from the pooled least squares line. So no origin or
/// unit of the user's can cost digits or move a premium.
/// </summary>
internal sealed class Design
{
    /// <summary>A spread below this share of the mean is the mean's rounding.</summary>
    public const double Constant = 1e-14;

    /// <summary>A covariate with less than this share of its variance to itself depends on the earlier ones.</summary>
    private const double Dependent = 1e-10;

    // Between the coefficients inside, and those of (1, covariates − centre).
    private readonly Matrix<double> _inward;
    private readonly Matrix<double> _outward;

    /// <param name="line">The pooled line's coefficients in the orthonormal design.</param>
    /// <param name="centre">The covariates' weighted means.</param>
    /// <param name="whitening">A lower triangle, row after row.</param>
    private Design(double[] line, double[] centre, double[] whitening)
    {
        (Line, Centre, Whitening) = (line, centre, whitening);
        _outward = Matrix<double>.Build.Dense(Size, Size);
        _outward[0, 0] = 1;
        for (int k = 1; k < Size; k++)
        {
            for (int j = 1; j <= k; j++)
            {
                _outward[j, k] = whitening[LaneMatrix.At(k - 1, j - 1)];
            }
        }

        _inward = Matrix<double>.Build.Dense(Size, Size);
        for (int k = 0; k < Size; k++)
        {
            for (int j = k; j >= 0; j--)
            {
                _inward[j, k] = ((j == k ? 1 : 0) - (_outward.Row(j) * _inward.Column(k))) / _outward[j, j];
            }
        }

        double[] zero = new double[centre.Length];
        Basis = new Basis(Outward(zero) * Vector<double>.Build.Dense(line), Outward(zero), Inward(zero));
    }

    public double[] Line { get; }

    public double[] Centre { get; }

    public double[] Whitening { get; }

    /// <summary>The number of coefficients.</summary>
    public int Size => Centre.Length + 1;

    /// <summary>The way to the user's coefficients, whose intercept is at 0.</summary>
    public Basis Basis { get; }

    public static Design From(FitTable table) => new(table["line"], table["centre"], table["whitening"]);

    /// <summary>The design as plain data, for <see cref="From"/>.</summary>
    public FitTable ToTable() => new(FitKey.Book) { { "line", Line }, { "centre", Centre }, { "whitening", Whitening } };

    /// <param name="census">The book's means and covariances.</param>
    /// <param name="names">The covariates.</param>
    /// <param name="needsFullRank">False if nothing is to be estimated that a dependent covariate would leave open.</param>
    /// <exception cref="CredibilityException">A covariate is constant, or a combination of others.</exception>
    public static Design Of(Census census, IReadOnlyList<string> names, bool needsFullRank)
    {
        double[] centre = census.Means[1..], line = [census.Means[0], .. new double[centre.Length]];

        // Gram–Schmidt, with the covariance as the inner product.
        List<double[]> rows = [], independent = [];
        for (int j = 0; j < centre.Length; j++)
        {
            double[] row = new double[j + 1];
            row[j] = 1;
            foreach (double[] earlier in independent)
            {
                double overlap = Product(row, earlier);
                for (int k = 0; k < earlier.Length; k++)
                {
                    row[k] -= overlap * earlier[k];
                }
            }

            double whole = Covariance(j, j), own = Product(row, row);
            bool constant = !(Math.Sqrt(whole) > Constant * Math.Abs(centre[j])), dependent = constant || own < Dependent * whole;
            if (dependent && needsFullRank)
            {
                throw constant ? IsConstant(names[j]) : IsCollinear(
                    names[j], names.Take(j).Where((_, k) => row[k] * row[k] * Covariance(k, k) > Dependent * whole));
            }

            double variance = dependent ? whole : own;
            double spread = constant ? 1 : Math.Sqrt(variance);
            rows.Add([.. row.Select(entry => entry / spread)]);
            if (!dependent)
            {
                independent.Add(rows[^1]);
                line[j + 1] = rows[^1].Select((entry, k) => entry * census.Covariance[k + 1, 0]).Sum();
            }
        }

        return new Design(line, centre, [.. rows.SelectMany(row => row)]);

        double Covariance(int j, int k) => census.Covariance[j + 1, k + 1];

        double Product(double[] left, double[] right) =>
            left.Select((a, j) => a * right.Select((b, k) => Covariance(j, k) * b).Sum()).Sum();
    }

    /// <summary>Turns coefficients inside into the user's slopes, after the line's height at a point.</summary>
    public Matrix<double> Outward(IReadOnlyList<double> point) => Shift(Centre, point) * _outward;

    /// <summary>The inverse of <see cref="Outward"/>.</summary>
    public Matrix<double> Inward(IReadOnlyList<double> point) => _inward * Shift(point, Centre);

    /// <summary>The design's row at a point.</summary>
    public Vector<double> Row(IReadOnlyList<double> point) => Outward(point).Row(0);

    /// <summary>The height of the pooled line at a point.</summary>
    public double Height(IReadOnlyList<double> point) => Row(point) * Vector<double>.Build.Dense(Line);

    /// <summary>Turns the coefficients of a line about one origin into those about another.</summary>
    public static Matrix<double> Shift(IReadOnlyList<double> from, IReadOnlyList<double> to)
    {
        Matrix<double> shift = Symmetric.Identity(from.Count + 1);
        for (int k = 0; k < from.Count; k++)
        {
            shift[0, k + 1] = to[k] - from[k];
        }

        return shift;
    }

    private static CredibilityException IsConstant(string name) => CredibilityException.Model(
        $"The covariate '{name}' has the same value in every observation, so its coefficient cannot be told from the intercept. "
        + "Leave it out, check any window of periods, or give --mean and --between.");

    private static CredibilityException IsCollinear(string name, IEnumerable<string> others) => CredibilityException.Model(
        $"The covariates are collinear: '{name}' follows from {Covariates.List(others)} and the intercept, so their coefficients "
        + "cannot be told apart. Leave one of them out, or centre a covariate before taking its powers.");
}
