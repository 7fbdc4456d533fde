using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.LinearBayes;

/// <summary>Quantities written as <c>Mean + Loadings u</c>, where <c>u</c> is uncorrelated with unit variances.</summary>
internal sealed record Quantities(IReadOnlyList<string> Names, Vector<double> Mean, Matrix<double> Loadings)
{
    public Vector<double> Deviations => Loadings.RowNorms(2);
}

/// <summary>
/// Unknowns and observations that load on the same <c>u</c>. The variance of the observations is never formed, since adding
/// a small error variance to a vague prior's would round it away.
/// </summary>
internal sealed record LinearProblem(Quantities Unknowns, Quantities Observations, Vector<double> Observed)
{
    /// <summary>Each observation's standard deviation if no terms cancelled, which its rounding errors grow with.</summary>
    public Vector<double> Scales { get; private init; } = Observations.Deviations;

    /// <summary>Likewise for each observation's mean.</summary>
    public Vector<double> MeanScales { get; private init; } = Observations.Mean.PointwiseAbs();

    /// <summary>The share of its scale below which a standard deviation is only rounding.</summary>
    public double Resolution { get; private init; } = 1e-12;

    /// <summary>An observation whose error is not zero, and yet too small to be told from zero.</summary>
    public string? Drowned { get; private init; }

    /// <param name="names">Of the unknowns, and then of the observations.</param>
    /// <param name="mean">In the same order.</param>
    /// <param name="root">Of their joint covariance.</param>
    /// <param name="observed">The observations' values.</param>
    public static LinearProblem FromMoments(string[] names, Vector<double> mean, Matrix<double> root, Vector<double> observed)
    {
        int unknowns = names.Length - observed.Count;

        // Variances that are good to 16 digits give standard deviations of differences that are good to 8.
        return new(Part(0, unknowns), Part(unknowns, observed.Count), observed) { Resolution = 1e-8 };

        Quantities Part(int first, int count) =>
            new(names[first..(first + count)], mean.SubVector(first, count), root.SubMatrix(first, count, 0, root.ColumnCount));
    }

    /// <summary>For <c>observed = offset + H unknowns + error</c>.</summary>
    public static LinearProblem FromDesign(Design design, double offset = 0)
    {
        (Quantities prior, Matrix<double> matrix, Matrix<double> errorRoot, IReadOnlyList<string> names, var observed) = design;
        Vector<double> scales = (matrix.PointwiseAbs() * prior.Loadings.PointwiseAbs()).Append(errorRoot).RowNorms(2);
        Vector<double> meanScales = (matrix.PointwiseAbs() * prior.Mean.PointwiseAbs()) + Math.Abs(offset);
        Vector<double> errors = errorRoot.RowNorms(2);

        // A balance such as 0.1 + 0.2 - 0.3 has the mean 0, and a homogeneous estimate must not divide by what is left of it.
        Vector<double> mean = ((matrix * prior.Mean) + offset)
            .MapIndexed((i, value) => Math.Abs(value) <= 1e-15 * meanScales[i] ? 0 : value);
        Matrix<double> noError = Matrix<double>.Build.Dense(prior.Mean.Count, errorRoot.ColumnCount);
        return new(
            prior with { Loadings = prior.Loadings.Append(noError) },
            new(names, mean, (matrix * prior.Loadings).Append(errorRoot)),
            observed)
        {
            Scales = scales,
            MeanScales = meanScales,
            Drowned = names.Where((_, i) => errors[i] > 0 && errors[i] < 1e-11 * scales[i]).FirstOrDefault(),
        };
    }
}

/// <summary><c>Observed = Matrix · unknowns + error</c>, with a square root of the error's covariance.</summary>
internal sealed record Design(
    Quantities Prior, Matrix<double> Matrix, Matrix<double> ErrorRoot, IReadOnlyList<string> Names, Vector<double> Observed);
