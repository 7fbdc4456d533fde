using System.Globalization;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Multivariate;

/// <summary>A row of a <see cref="MeasureBook"/>. A measure with no weight is absent.</summary>
internal sealed record MeasureRow(int Group, int Risk, double[] Weights, double[] Ratios);

/// <summary>The parameters of a book. Between has a matrix for the groups, if there are any, and one for the risks.</summary>
internal sealed record Variances(Matrix<double> Within, Matrix<double>[] Between);

/// <summary>A small random book of several measures, with risks of one row or none, and its dense oracle.</summary>
internal sealed record MeasureBook(int Size, bool SharesWeight, bool HasGroups, Variances Truth, IReadOnlyList<MeasureRow> Rows)
{
    public string[] Names => [.. Enumerable.Range(0, Size).Select(j => $"x{j}")];

    public string[] Options =>
    [
        "--model", "multivariate", "--levels", HasGroups ? "group,risk" : "risk", "--ratio", string.Join(',', Names),
        "--weight", SharesWeight ? "w0" : string.Join(',', Enumerable.Range(0, Size).Select(j => $"w{j}")),
    ];

    public string[] TrueVariances => ["--within", List(Truth.Within), "--between", string.Join(',', Truth.Between.Select(List))];

    private (MeasureRow Row, int Measure)[] Observations =>
        [.. Rows.SelectMany(row => Enumerable.Range(0, Size).Where(j => row.Weights[j] > 0).Select(j => (row, j)))];

    public static MeasureBook Draw(int seed, int size, bool sharesWeight, int groups, int risks, int? rank = null)
    {
        var random = new Random(seed);
        Matrix<double> noise = Matrix<double>.Build.DenseIdentity(size) + (sharesWeight ? Root(size) / 2 : Diagonal() / 2);
        Matrix<double>[] roots = groups > 1 ? [Root(rank ?? size), Root(rank ?? size)] : [Root(rank ?? size)];
        Vector<double>[] groupEffects = [.. Enumerable.Range(0, groups).Select(_ => Effect(roots[0]) * (groups > 1 ? 1 : 0))];
        List<MeasureRow> rows = [];
        for (int risk = 0; risk < risks; risk++)
        {
            int group = risk < groups ? risk : random.Next(groups);
            int absent = sharesWeight ? -1 : random.Next(3 * size);
            Vector<double> mean = groupEffects[group] + Effect(roots[^1]) + 5;
            rows.Add(new(group, risk, new double[size], new double[size]));

            // The last group has no observations at all.
            for (int count = groups > 1 && group == groups - 1 ? 0 : random.Next(6); count > 0; count--)
            {
                double shared = Weight();
                double[] weights = [.. mean.Select(
                    (_, j) => sharesWeight ? shared : OwnWeight(j))];

                double OwnWeight(int measure) => measure == absent || random.Next(5) == 0 ? 0 : Weight();
                double[] ratios = [.. Effect(noise).Select((e, j) => weights[j] > 0 ? mean[j] + (e / Math.Sqrt(weights[j])) : 0)];
                rows.Add(new(group, risk, weights, ratios));
            }
        }

        var truth = new Variances(noise * noise.Transpose(), [.. roots.Select(root => root * root.Transpose())]);
        return new(size, sharesWeight, groups > 1, truth, [.. rows.OrderBy(row => seed % 2 == 0 ? random.Next() : row.Risk)]);

        double Weight() => Math.Exp(Normal.Sample(random, 0.5, 1));
        Matrix<double> Root(int columns) =>
            Matrix<double>.Build.Dense(size, columns, (j, k) => Normal.Sample(random, j == k ? 1 : 0, 0.3));
        Matrix<double> Diagonal() => Matrix<double>.Build.Dense(size, size, (j, k) => j == k ? random.NextDouble() : 0);
        Vector<double> Effect(Matrix<double> root) => root * Vector<double>.Build.Random(root.ColumnCount, new Normal(random));
    }

    public static string List(IEnumerable<double> numbers) =>
        string.Join(',', numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));

    public static string List(Matrix<double> matrix) => List(matrix.ToRowMajorArray());

    /// <summary>An absent measure has a blank weight and ratio, except in a row with none, which has zeros.</summary>
    public string ToCsv() => string.Join('\n', [
        $"group,risk,{string.Join(',', Enumerable.Range(0, Size).Select(j => $"w{j},x{j}"))}",
        .. Rows.Select(row => $"{row.Group},{row.Risk}," + string.Join(',', row.Weights.Select(
            (weight, j) => weight == 0 && row.Weights.Sum() > 0 ? "," : List([weight, row.Ratios[j]])))),
        ""]);

    /// <param name="variances">Taken as known.</param>
    /// <param name="mean">Null to have it estimated.</param>
    public DenseOracle Oracle(Variances variances, double[]? mean)
    {
        (MeasureRow Row, int Measure)[] data = Observations;
        return new DenseOracle(
            [.. data.Select(datum => datum.Row.Ratios[datum.Measure])],
            (a, b) => Shared(variances, data[a].Row, data[b].Row.Group, data[b].Row.Risk, data[a].Measure, data[b].Measure)
                + (ReferenceEquals(data[a].Row, data[b].Row)
                    ? variances.Within[data[a].Measure, data[b].Measure] / data[a].Row.Weights[data[a].Measure]
                    : 0),
            a => mean?[data[a].Measure] ?? 0,
            mean is null ? a => Unit(data[a].Measure) : null);
    }

    /// <summary>The oracle's premium and error for a combination of the measures of a risk, or without one of a group.</summary>
    public (double Premium, double Mse) Predict(DenseOracle oracle, double[]? mean, int group, int? risk, double[] combination)
    {
        (MeasureRow Row, int Measure)[] data = Observations;
        Vector<double> c = Vector<double>.Build.DenseOfArray(combination);
        return oracle.Predict(
            mean?.Zip(combination, (a, b) => a * b).Sum() ?? 0,
            (risk is null ? Truth.Between[..1] : Truth.Between).Sum(between => c * (between * c)),
            a => c.Select((share, j) => share * Shared(Truth, data[a].Row, group, risk, data[a].Measure, j)).Sum(),
            combination);
    }

    public double[] Unit(int measure) => [.. Enumerable.Range(0, Size).Select(j => j == measure ? 1.0 : 0)];

    private double Shared(Variances variances, MeasureRow row, int group, int? risk, int j, int k) =>
        (HasGroups && row.Group == group ? variances.Between[0][j, k] : 0) + (row.Risk == risk ? variances.Between[^1][j, k] : 0);
}
