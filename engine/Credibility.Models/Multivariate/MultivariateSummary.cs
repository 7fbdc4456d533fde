using System.Globalization;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Multivariate;

/// <summary>The parameters of a multivariate fit as people read them.</summary>
internal static class MultivariateSummary
{
    public static SummaryTable[] Tables(
        VectorSettings given, Census census, Vector<double> mean, Matrix<double> within, IReadOnlyList<Matrix<double>> between) =>
    [
        VectorSummary.Mean("measure", given, mean),
        .. VectorSummary.Between(given, between),
        VectorSummary.Variances("within", given.Names, within, VectorSummary.Source(given.Within)),
        AverageRisk(given.Names, census, within, between[^1]),
    ];

    /// <summary>
    /// What the other measures are worth to a risk of average weights. With its parent's mean known, a measure's z is the
    /// share of its between variance that the risk's rows explain, and that share means the same when all measures are used.
    /// </summary>
    private static SummaryTable AverageRisk(
        IReadOnlyList<string> names, Census census, Matrix<double> within, Matrix<double> between)
    {
        double[] weights = [.. names.Select((_, j) => census.Weight(j, j) / Math.Max(census.Risks(j, j), 1))];
        Vector<double> scales = Vector<double>.Build.Dense(names.Count, j => Math.Sqrt(weights[j] / within[j, j]));
        Matrix<double> signal = between.MapIndexed((j, k, entry) => entry * scales[j] * scales[k]);
        Matrix<double> noise = within.MapIndexed((j, k, entry) => entry / Math.Sqrt(within[j, j]) / Math.Sqrt(within[k, k]));
        Matrix<double> scaled = between.MapIndexed((j, _, entry) => entry * scales[j]);
        Matrix<double> explained = scaled.TransposeThisAndMultiply((signal + noise).Solve(scaled));
        return new(["average risk", "risks", "weight", "z alone", "z with the others"], [.. names.Select(Row)]);

        SummaryCell[] Row(string name, int j) =>
        [
            name,
            census.Risks(j, j),
            weights[j],
            Share(signal[j, j] / (signal[j, j] + 1)),
            Share(between[j, j] > 0 ? explained[j, j] / between[j, j] : 0),
        ];
    }

    private static string Share(double share) => share.ToString("0.000", CultureInfo.InvariantCulture);
}
