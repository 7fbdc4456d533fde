using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.LinearBayes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Batch.Solving;

/// <summary>How long a list must be, and the key whose length says so.</summary>
internal readonly record struct Extent(int Count, string Key)
{
    public override string ToString() => $"{Count}, one for each number of \"{Key}\"";
}

/// <summary>One object of a problem's file, read as vectors and matrices. Each error names its key.</summary>
internal sealed class ProblemEntries(string place, JsonObject entries, List<Finding> warnings)
{
    private const int MaxNumbers = 1000;
    private const double Largest = 1e100;
    private const double Asymmetry = 1e-10;

    public bool Has(string key) => entries.ContainsKey(key);

    public CredibilityException Fault(string message) => CredibilityException.Input($"{place}: {message}");

    public void AllowOnly(string[] keys)
    {
        if (entries.Select(entry => entry.Key).FirstOrDefault(key => !keys.Contains(key)) is { } unknown)
        {
            throw Fault($"there is no key \"{unknown}\" here.{Spelling.Suggestion(unknown, keys)} "
                + $"The keys are {string.Join(", ", keys)}.");
        }
    }

    public ProblemEntries Section(string key) => entries[key] is JsonObject section
        ? new($"{place}, in \"{key}\"", section, warnings)
        : throw Fault($"\"{key}\" must be an object, in braces.");

    public bool Switch(string key) => Has(key)
        && (entries[key] is JsonValue value && value.TryGetValue(out bool on)
            ? on
            : throw Fault($"\"{key}\" must be true or false, without quotes."));

    /// <summary>Without the key, the stem and a number.</summary>
    public string[] Names(string key, Extent extent, string stem)
    {
        if (!Has(key))
        {
            return [.. Enumerable.Range(1, extent.Count).Select(i => $"{stem}{i}")];
        }

        string[] names = [.. List(entries[key], $"\"{key}\"", "names", extent).Select((node, i) =>
            node is JsonValue value && value.TryGetValue(out string? name) && !string.IsNullOrWhiteSpace(name)
                ? name
                : throw Fault($"entry {i + 1} of \"{key}\" must be a name, in quotes."))];
        return names.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key is { } twice
            ? throw Fault($"\"{key}\" has \"{twice}\" more than once. Give each its own name.")
            : names;
    }

    public Vector<double> Numbers(string key, Extent? extent = null) =>
        Vector<double>.Build.Dense(Row(Required(key), $"\"{key}\"", extent));

    public Matrix<double> Rows(string key, Extent rows, Extent columns) => Matrix<double>.Build.DenseOfRowArrays(
        List(Required(key), $"\"{key}\"", "rows", rows).Select((row, i) => Row(row, $"row {i + 1} of \"{key}\"", columns)));

    /// <summary>A symmetric matrix, or a list of variances that stands for a diagonal one.</summary>
    public Matrix<double> Covariance(string key, Extent extent)
    {
        Matrix<double> matrix = Required(key) is JsonArray and [JsonArray, ..]
            ? Rows(key, extent, extent)
            : Matrix<double>.Build.DenseOfDiagonalVector(Numbers(key, extent));
        for (int i = 0; i < extent.Count; i++)
        {
            if (matrix[i, i] < 0)
            {
                throw Fault($"variance {i + 1} of \"{key}\" is {matrix[i, i]}. A variance must be 0 or more.");
            }

            for (int j = 0; j < i; j++)
            {
                if (Math.Abs(matrix[i, j] - matrix[j, i]) > Asymmetry * Math.Sqrt(matrix[i, i]) * Math.Sqrt(matrix[j, j]))
                {
                    throw Fault($"\"{key}\" is not symmetric: row {i + 1}, column {j + 1} has {matrix[i, j]}, "
                        + $"but row {j + 1}, column {i + 1} has {matrix[j, i]}. Make them equal.");
                }
            }
        }

        return (matrix + matrix.Transpose()) / 2;
    }

    /// <summary>The root of a covariance, for whose faults the key takes the blame.</summary>
    public Matrix<double> Root(string key, Matrix<double> covariance)
    {
        CovarianceRoot root = CovarianceRoot.Of(covariance) ?? throw Fault(
            $"\"{key}\" gives some combination a negative variance (the covariance is not positive semidefinite). "
            + "Make the covariances smaller or the variances larger. If it is meant to be singular, give all its digits.");
        if (root.IsNearlySingular)
        {
            warnings.Add(new Finding(
                ModelCodes.FewDigits,
                $"{place}: \"{key}\" makes a covariance nearly singular, so the results may have few correct digits. "
                + "If it is meant to be singular, give all its digits. If it holds a vague prior, give a design instead."));
        }

        return root.Factor;
    }

    private JsonNode Required(string key) =>
        entries[key] ?? throw Fault($"\"{key}\" is missing. Add it, as in docs/models/solve.md.");

    private JsonArray List(JsonNode? node, string what, string items, Extent? extent) => node switch
    {
        not JsonArray => throw Fault($"{what} must be a list of {items}, in square brackets even if there is only one."),
        JsonArray list when extent is { } wanted && list.Count != wanted.Count =>
            throw Fault($"{what} has the wrong number of {items}: {list.Count}. Give it {wanted}."),
        JsonArray { Count: 0 or > MaxNumbers } list =>
            throw Fault($"{what} has {list.Count} {items}. Give it from 1 to {MaxNumbers}."),
        JsonArray list => list,
    };

    private double[] Row(JsonNode? node, string what, Extent? extent) =>
        [.. List(node, what, "numbers", extent).Select((entry, i) =>
            entry is JsonValue value && value.TryGetValue(out double number) && Math.Abs(number) <= Largest
                ? number
                : throw Fault($"entry {i + 1} of {what} must be a number within ±1e100, without quotes or brackets."))];
}
