using System.Globalization;
using Credibility.Core.Contracts;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Shared;

/// <summary>The parameters of a vector model as people read them: a row for each entry of the vector.</summary>
internal static class VectorSummary
{
    /// <summary>Where a parameter came from, by whether the job <paramref name="given"/> it.</summary>
    public static string Source(object? given) => given is null ? "estimated" : "given";

    public static string MeanSource(VectorSettings settings) =>
        settings.MeanVariance is null ? Source(settings.Mean) : "prior, updated";

    /// <param name="heading">What the names are, such as "measure".</param>
    /// <param name="settings">The job.</param>
    /// <param name="mean">The collective mean.</param>
    public static SummaryTable Mean(string heading, VectorSettings settings, Vector<double> mean) => new(
        [heading, "collective mean", "source"],
        [.. settings.Names.Select((name, j) => new SummaryCell[] { name, mean[j], MeanSource(settings) })]);

    /// <summary>A table for each level.</summary>
    public static IEnumerable<SummaryTable> Between(VectorSettings settings, IReadOnlyList<Matrix<double>> between) =>
        settings.Levels.Select((level, index) =>
            Variances($"between {level}", settings.Names, between[index], Source(settings.Between[index])));

    /// <summary>The variances, and beside them the lower triangle of the correlations unless the matrix is diagonal.</summary>
    public static SummaryTable Variances(string title, IReadOnlyList<string> names, Matrix<double> matrix, string source)
    {
        int columns = matrix.StrictlyLowerTriangle().Exists(entry => entry != 0) ? names.Count - 1 : 0;
        IEnumerable<string> correlations = names.Take(columns).Select(name => $"corr. {name}");
        return new SummaryTable([title, "variance", .. correlations, "source"], [.. names.Select(Row)]);

        SummaryCell[] Row(string name, int j) =>
            [name, matrix[j, j], .. Enumerable.Range(0, columns).Select(k => Correlation(matrix, j, k)), source];
    }

    private static SummaryCell Correlation(Matrix<double> matrix, int j, int k) => k < j && matrix[j, j] > 0 && matrix[k, k] > 0
        ? (matrix[j, k] / Math.Sqrt(matrix[j, j]) / Math.Sqrt(matrix[k, k]))
            .ToString("+0.000;-0.000; 0.000", CultureInfo.InvariantCulture)
        : default(SummaryCell);
}
