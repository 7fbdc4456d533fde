using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Shared;

/// <summary>Reads and checks the variance matrices that a job gives, and writes those of a fit.</summary>
internal static class GivenMatrix
{
    /// <summary>On the scale of correlations: enough for the rounding in a singular matrix that a fit wrote.</summary>
    private const double Rounding = 1e-9;

    /// <summary>From the diagonal, or from all entries row by row.</summary>
    public static Matrix<double> FromList(string source, IReadOnlyList<string> texts, IReadOnlyList<string> names)
    {
        int size = names.Count;
        if (texts.Count != size && texts.Count != size * size)
        {
            throw CredibilityException.Usage($"{source} needs {Shape(names)}, but has {texts.Count}.");
        }

        double[] numbers = [.. texts.Select(text => OptionValues.ParseNumber(source, text))];
        Matrix<double> matrix = texts.Count == size
            ? Matrix<double>.Build.DenseOfDiagonalArray(numbers)
            : Matrix<double>.Build.DenseOfRowMajor(size, size, numbers);
        RequireVariance(source, matrix, names);
        return (matrix + matrix.Transpose()) / 2;
    }

    /// <summary>From a list of rows, or from what an option would take. Null if the node leaves the matrix open.</summary>
    public static Matrix<double>? FromFile(string key, JsonNode? node, IReadOnlyList<string> names)
    {
        if (node is JsonArray rows && rows.Any(row => row is JsonArray))
        {
            return rows.Count == names.Count && rows.All(row => (row as JsonArray)?.Count == names.Count)
                ? FromList(GivenParameter.InFile(key), [.. rows.SelectMany(row => GivenParameter.Texts(key, row))], names)
                : throw CredibilityException.Usage(
                    $"{GivenParameter.InFile(key)} needs a matrix with a row and a column "
                    + $"for each of: {string.Join(", ", names)}.");
        }

        string[] texts = GivenParameter.Texts(key, node);
        return LeavesOpen(texts) ? null : FromList(GivenParameter.InFile(key), texts, names);
    }

    public static bool LeavesOpen(IReadOnlyList<string> texts) =>
        texts is [string only] && new GivenParameter("", only).Is(GivenParameter.EstimateWord);

    public static string Shape(IReadOnlyList<string> names) => names.Count == 1
        ? "one variance"
        : $"{names.Count} variances ({string.Join(", ", names)}) or a matrix's {names.Count * names.Count} entries row by row";

    public static JsonArray ToJson(Matrix<double> matrix) => new([.. matrix.EnumerateRows().Select(JsonList.Of)]);

    private static void RequireVariance(string source, Matrix<double> matrix, IReadOnlyList<string> names)
    {
        if (matrix.Diagonal().Find(variance => variance < 0) is { } negative)
        {
            throw CredibilityException.Usage(names.Count == 1
                ? $"{source} is a variance, so it cannot be negative."
                : $"{source} gives {names[negative.Item1]} a negative variance.");
        }

        Vector<double> spreads = matrix.Diagonal().PointwiseSqrt();
        foreach ((int j, int k, double entry) in matrix.EnumerateIndexed())
        {
            double bound = spreads[j] * spreads[k];
            if (Math.Abs(entry - matrix[k, j]) > Rounding * bound)
            {
                throw CredibilityException.Usage(
                    $"{source} is not symmetric: it has two different covariances of {names[k]} and {names[j]}.");
            }

            if (Math.Abs(entry) > (1 + Rounding) * bound)
            {
                throw CredibilityException.Usage(
                    $"{source} is no variance matrix: the correlation of {names[k]} and {names[j]} is not between -1 and 1.");
            }
        }

        Matrix<double> correlations = matrix.MapIndexed(
            (j, k, entry) => entry == 0 ? 0 : (entry + matrix[k, j]) / 2 / (spreads[j] * spreads[k]));
        if (correlations.Evd(Symmetricity.Symmetric).EigenValues.Any(value => value.Real < -Rounding * names.Count))
        {
            throw CredibilityException.Usage($"{source} is no variance matrix: its correlations contradict each other, "
                + $"so that some combination of {string.Join(", ", names)} would have a negative variance.");
        }
    }
}
