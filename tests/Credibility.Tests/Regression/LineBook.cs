using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Regression;

internal sealed record LineRow(int Group, int Risk, double Weight, double Ratio, double[] Covariates)
{
    public Vector<double> Design => CreateVector.DenseOfArray([1, .. Covariates]);
}

/// <summary>What a run of the tool wrote.</summary>
internal sealed record Rated(ToolRun Run, string Folder) : CsvRun(Run, Folder)
{
    public Vector<double> Mean => CreateVector.DenseOfArray(Numbers(Parameters["mean"]));

    public double Within => (double)Parameters["within"]!;

    public Matrix<double>[] Between =>
        [.. Parameters["between"]!.AsArray().Select(matrix => CreateMatrix.DenseOfRowArrays(matrix!.AsArray().Select(Numbers)))];

    public double[] this[string column, string table = "premiums"] =>
        [.. Texts(column, table).Select(text => double.Parse(text, CultureInfo.InvariantCulture))];

    public static ToolRun Try(string input, string options, params string[] more) =>
        Tool.Run(["rate", input, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more]);

    public static Rated Of(Scratch scratch, string input, string options, params string[] more)
    {
        string folder = scratch[Path.GetRandomFileName()];
        return new Rated(Try(input, options, [.. more, "--format", "csv", "--out", folder]).Succeeded(), folder);
    }

    private static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(number => (double)number!)];
}

/// <summary>Small random books of lines. The first covariate, t, counts periods from 1; c1, c2 and so on follow.</summary>
internal static class LineBook
{
    public const int Periods = 8;
    public const string Job = "--model regression --ratio x --weight w";

    /// <summary>If ragged, histories start late and end early, and the first two risks have no row and one row.</summary>
    public static LineRow[] Draw(int seed, int covariates, int groups = 4, int risks = 6, bool ragged = true)
    {
        var random = new Random(seed);
        List<LineRow> rows = [];
        for (int group = 0; group < groups; group++)
        {
            Vector<double> shared = Effect() + 2;
            for (int risk = 0; risk < risks; risk++)
            {
                Vector<double> line = shared + Effect();
                int first = ragged ? random.Next(1, 6) : 1;
                int last = ragged ? random.Next(first, Periods + 1) : Periods;
                if (ragged && group == 0)
                {
                    (first, last) = risk < 2 ? (3, 3) : (1, Periods);
                }

                for (int t = first; t <= last; t++)
                {
                    double[] values = [.. Enumerable.Range(0, covariates).Select(j => j == 0 ? t : Noise() + (0.2 * t))];
                    var row = new LineRow(group, (group * risks) + risk, 0.5 + (3 * random.NextDouble()), 0, values);
                    row = row with { Ratio = (row.Design * line) + (Noise() / Math.Sqrt(row.Weight)) };
                    rows.Add(ragged && row.Risk == 0 ? row with { Weight = 0 } : row);
                }
            }
        }

        return [.. rows];

        double Noise() => Normal.Sample(random, 0, 1);

        Vector<double> Effect() => CreateVector.Dense(covariates + 1, j => Noise() * (j == 0 ? 2 : 0.5));
    }

    public static string[] Names(int covariates) => [.. Enumerable.Range(0, covariates).Select(j => j == 0 ? "t" : $"c{j}")];

    /// <param name="scratch">Where to.</param>
    /// <param name="rows">The book.</param>
    /// <param name="spell">Spells the first covariate.</param>
    public static string Write(Scratch scratch, LineRow[] rows, Func<double, string>? spell = null)
    {
        IEnumerable<string> lines = rows.Select(row => string.Join(',', (string[])
        [
            $"g{row.Group}", $"r{row.Risk:000}", Text(row.Weight), Text(row.Ratio),
            .. row.Covariates.Select((value, j) => j == 0 && spell is not null ? spell(value) : Text(value)),
        ]));
        string header = string.Join(',', ["group", "risk", "w", "x", .. Names(rows[0].Covariates.Length)]);
        return scratch.Write($"{Guid.NewGuid():N}.csv", string.Join('\n', lines.Prepend(header)));
    }

    /// <summary>The options that name the covariates and rate at a point.</summary>
    public static string At(params double[] point) => $"--covariates {string.Join(',', Names(point.Length))} "
        + $"--at {string.Join(',', Names(point.Length).Zip(point, (name, value) => $"{name}={Text(value)}"))}";

    public static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Text(IEnumerable<double> values) => string.Join(',', values.Select(Text));

    /// <summary>The oracle for a book of groups and risks, whose mean is estimated unless it is given.</summary>
    public static DenseOracle Oracle(LineRow[] rows, double within, Matrix<double>[] between, Vector<double>? mean = null) => new(
        [.. rows.Select(row => row.Ratio)],
        (i, j) => (rows[i].Design * Shared(between, rows[i], rows[j].Group, rows[j].Risk) * rows[j].Design)
            + (i == j ? within / rows[i].Weight : 0),
        i => mean is null ? 0 : rows[i].Design * mean,
        mean is null ? i => [.. rows[i].Design] : null);

    /// <summary>The covariance of a row's line with a node's. A group has a risk of −1.</summary>
    public static Matrix<double> Shared(Matrix<double>[] between, LineRow row, int group, int risk) =>
        (between[0] * (between.Length > 1 && row.Group == group ? 1 : 0)) + (between[^1] * (row.Risk == risk ? 1 : 0));
}
