using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Vectors;

/// <summary>One measure of one row: its design times the mean and the effects of its keys, plus noise times its scale.</summary>
internal sealed record LinearValue(string[] Keys, int Row, int Measure, Vector<double> Design, double Scale, double Value);

/// <summary>
/// A book of any vector or crossed model, as the dense oracle sees it. Two values share a level's effect if they have its key in
/// common, so the keys of nested levels must be unique in the book.
/// </summary>
internal sealed class LinearBook(LinearValue[] values)
{
    public static Matrix<double> MatrixOf(JsonNode? node) => node is JsonArray rows
        ? Matrix<double>.Build.DenseOfRows(rows.Select(row => row!.AsArray().Select(entry => (double)entry!)))
        : Matrix<double>.Build.Dense(1, 1, (double)node!);

    public static Vector<double> VectorOf(JsonNode? node) =>
        Vector<double>.Build.DenseOfEnumerable(node is JsonArray list ? list.Select(entry => (double)entry!) : [(double)node!]);

    public static string Line(params object[] cells) =>
        string.Join(',', cells.Select(cell => Convert.ToString(cell, CultureInfo.InvariantCulture))) + "\n";

    /// <summary>A run's within matrix, and then each level's between matrix.</summary>
    public static Matrix<double>[] VariancesOf(CsvRun run) =>
        [MatrixOf(run.Parameters["within"]), .. run.Parameters["between"]!.AsArray().Select(MatrixOf)];

    public static CsvRun Rate(Scratch scratch, string options, string folder = "out") => new(
        Tool.Run(["rate", scratch["book.csv"], .. options.Split(' '), "--out", scratch[folder], "--format", "csv"]),
        scratch[folder]);

    public static double[] Numbers(CsvRun run, string column, string table = "premiums") =>
        [.. run.Texts(column, table).Select(text => double.Parse(text == "" ? "NaN" : text, CultureInfo.InvariantCulture))];

    /// <summary>The premium and mse of a combination of a node's vector, at a run's parameters. A null key is left out.</summary>
    public Func<string?[], Vector<double>, (double Premium, double Mse)> Predictor(CsvRun run, bool hasMean)
    {
        Matrix<double>[] variances = VariancesOf(run);
        (Vector<double> mean, Matrix<double> ofMean) = PriorOf(run, hasMean);
        DenseOracle oracle = Oracle(variances, run, hasMean);
        return (keys, target) => oracle.Predict(
            target * mean,
            target * Shared(variances, ofMean, keys, keys) * target,
            i => target * Shared(variances, ofMean, keys, values[i].Keys) * values[i].Design,
            [.. target]);
    }

    /// <summary>Asserts that no small stretch or shear of one of a run's matrices makes the book more likely.</summary>
    public void AssertMostLikely(CsvRun run, bool hasMean, bool withinIsDiagonal = false)
    {
        Matrix<double>[] found = VariancesOf(run);
        double least = Oracle(found, run, hasMean).Deviance;
        var moves =
            from place in Enumerable.Range(0, found.Length)
            from entry in found[place].EnumerateIndexed()
            where entry.Item1 == entry.Item2 || (entry.Item1 > entry.Item2 && !(withinIsDiagonal && place == 0))
            from step in new[] { -2e-3, 2e-3 }
            select (Place: place, Row: entry.Item1, Column: entry.Item2, Step: step);
        foreach (var move in moves)
        {
            Matrix<double>[] moved = [.. found];
            Matrix<double> map = Matrix<double>.Build.DenseIdentity(found[move.Place].RowCount);
            map[move.Row, move.Column] += move.Step;
            moved[move.Place] = map * found[move.Place] * map.Transpose();
            Assert.True(Oracle(moved, run, hasMean).Deviance > least - 1e-8, $"{move} is more likely");
        }
    }

    private static (Vector<double> Mean, Matrix<double> Variance) PriorOf(CsvRun run, bool hasMean)
    {
        Vector<double> mean = VectorOf(run.Parameters["mean"]) * (hasMean ? 1 : 0);
        JsonNode? variance = run.Parameters["mean_variance"];
        return (mean, variance is null ? Matrix<double>.Build.Dense(mean.Count, mean.Count) : MatrixOf(variance));
    }

    private static Matrix<double> Shared(Matrix<double>[] variances, Matrix<double> ofMean, string?[] left, string?[] right) =>
        Enumerable.Range(0, variances.Length - 1).Where(level => left[level] is not null && left[level] == right[level])
            .Aggregate(ofMean, (sum, level) => sum + variances[level + 1]);

    private DenseOracle Oracle(Matrix<double>[] variances, CsvRun run, bool hasMean)
    {
        (Vector<double> mean, Matrix<double> ofMean) = PriorOf(run, hasMean);
        return new DenseOracle(
            [.. values.Select(value => value.Value)],
            (i, j) => i >= j ? Covariance(values[i], values[j]) : Covariance(values[j], values[i]),
            i => values[i].Design * mean,
            hasMean ? null : i => [.. values[i].Design]);

        double Covariance(LinearValue left, LinearValue right) =>
            (left.Design * Shared(variances, ofMean, left.Keys, right.Keys) * right.Design)
            + (left.Row == right.Row ? left.Scale * variances[0][left.Measure, right.Measure] * right.Scale : 0);
    }
}
