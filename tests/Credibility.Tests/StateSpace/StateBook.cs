using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.StateSpace;

/// <summary>A row with the measures x0 and x1, their weights, and a covariate.</summary>
internal sealed record Row(int Risk, int Year, double[] Weights, double[] Ratios, double Size = 0, double Tariff = 1);

/// <summary>A state's model from first principles, as functions of the year.</summary>
internal sealed record Truth(
    Func<int, double[]> Mean,
    Func<int, double[][]> Between,
    Func<int, double[][]> Transition,
    Func<int, double[][]> Shock,
    Func<int, double, double[][]> Design,
    Func<int, double[][]> Within)
{
    public static Truth Slope(double[] p, int origin = StateBook.First) => new(
        year => [p[0] + (p[1] * (year - origin)), p[1]], _ => [[p[2], p[3]], [p[3], p[4]]], _ => [[1, 1], [0, 1]],
        _ => [[p[5], 0], [0, p[6]]], (_, _) => [[1, 0]], _ => [[p[7]]]);

    public double Deviance(Row[] rows) =>
        rows.GroupBy(row => row.Risk).Sum(risk => Oracle([.. risk], out _, out _)?.Deviance ?? 0);

    /// <summary>A combination of one risk's state in the year that is rated.</summary>
    public (double Premium, double Mse) Predict(Row[] rows, double[] target)
    {
        const int Next = StateBook.Next;
        DenseOracle? oracle = Oracle(rows, out var readings, out int entry);
        Vector<double> y = Vector<double>.Build.Dense(target);
        double mean = y * Vector<double>.Build.Dense(Mean(Next)), variance = y * Covariance(entry, Next, Next) * y;
        return oracle?.Predict(mean, variance, i => y * Covariance(entry, Next, readings[i].Row.Year) * readings[i].Design)
            ?? (mean, variance);
    }

    private static Matrix<double> Of(double[][] rows) => Matrix<double>.Build.DenseOfRowArrays(rows);

    private DenseOracle? Oracle(Row[] rows, out (Row Row, int Measure, Vector<double> Design)[] readings, out int entry)
    {
        var all = readings =
        [
            .. rows.SelectMany(row => Design(row.Year, row.Size).Select((y, j) => (row, j, Vector<double>.Build.Dense(y))))
                .Where(reading => reading.row.Weights[reading.j] > 0),
        ];
        int first = entry = all.Length == 0 ? StateBook.Next : all.Min(reading => reading.Row.Year);
        return all.Length == 0 ? null : new DenseOracle(
            [.. all.Select(reading => reading.Row.Ratios[reading.Measure])],
            (i, k) => (all[i].Design * Covariance(first, all[i].Row.Year, all[k].Row.Year) * all[k].Design)
                + (ReferenceEquals(all[i].Row, all[k].Row)
                    ? Within(all[i].Row.Year)[all[i].Measure][all[k].Measure] / all[i].Row.Weights[all[i].Measure]
                    : 0),
            i => all[i].Design * Vector<double>.Build.Dense(Mean(all[i].Row.Year)));
    }

    private Matrix<double> Covariance(int entry, int later, int earlier) => later switch
    {
        _ when later < earlier => Covariance(entry, earlier, later).Transpose(),
        _ when later > earlier => Of(Transition(later - 1)) * Covariance(entry, later - 1, earlier),
        _ when later == entry => Of(Between(entry)),
        _ => (Of(Transition(later - 1)) * Covariance(entry, later - 1, later - 1) * Of(Transition(later - 1)).Transpose())
            + Of(Shock(later - 1)),
    };
}

internal static class StateBook
{
    public const int First = 2011, Next = 2019;

    /// <summary>Shuffled, with gaps, late entry, early exit, several rows a year and risks without observations.</summary>
    public static Row[] Ragged(int seed, int maxPerYear = 2, bool ownWeights = false, bool lateEntry = true)
    {
        var random = new Random(seed);
        double Weight() => 0.5 + (4 * random.NextDouble());
        List<Row> rows = [];
        for (int risk = 0; risk < 150; risk++)
        {
            int entry = lateEntry && risk % 3 == 1 ? random.Next(First, Next) : First;
            rows.Add(new Row(risk, entry, [0, 0], [0, 0]));
            int end = lateEntry && risk % 17 == 5 ? entry : Next;
            for (int year = entry; year < end; year++)
            {
                for (int count = year == entry ? 1 : random.Next(maxPerYear + 1); count > 0; count--)
                {
                    double weight = Weight();
                    double[] weights = ownWeights ? [weight * random.Next(2), Weight() * random.Next(2)] : [weight, weight];
                    double[] ratios = [.. weights.Select(own => own > 0 ? 3 * random.NextDouble() : 0)];
                    rows.Add(new Row(risk, year, weights, ratios, random.NextDouble(), 0.5 + random.NextDouble()));
                }
            }
        }

        return [.. rows.OrderBy(_ => random.Next())];
    }

    /// <summary>Drawn from a drifting level and slope, with late entry and gaps.</summary>
    public static Row[] Draw(double[] p, int risks, int seed)
    {
        var random = new Random(seed);
        double Noise(double variance) => Normal.Sample(random, 0, Math.Sqrt(variance));
        List<Row> rows = [];
        for (int risk = 0; risk < risks; risk++)
        {
            int entry = First + (risk % 4 == 1 ? random.Next(5) : 0);
            double own = Noise(p[2]), level = p[0] + (p[1] * (entry - First)) + own;
            double slope = p[1] + (own * p[3] / p[2]) + Noise(p[4] - (p[3] * p[3] / p[2]));
            for (int year = entry; year < Next; year++)
            {
                double weight = 1 + (9 * random.NextDouble());
                if (year == entry || random.Next(6) > 0)
                {
                    rows.Add(new Row(risk, year, [weight, weight], [level + Noise(p[7] / weight), 0]));
                }

                (level, slope) = (level + slope + Noise(p[5]), slope + Noise(p[6]));
            }
        }

        return [.. rows];
    }

    public static ToolRun Run(Scratch scratch, IEnumerable<Row> rows, string options, string? file = null, string results = "out")
    {
        string book = scratch.Write("book.csv", "risk,year,w0,w1,x0,x1,size,tariff,quarter\n" + string.Concat(rows.Select(row =>
            FormattableString.Invariant($"{row.Risk},{row.Year},{row.Weights[0]},{row.Weights[1]},{row.Ratios[0]},")
            + FormattableString.Invariant($"{row.Ratios[1]},{row.Size},{row.Tariff},")
            + FormattableString.Invariant($"{1500 + (row.Year / 4)}Q{(row.Year % 4) + 1}\n"))));
        string[] words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string[] Unless(string option, string value) => words.Contains(option) ? [] : [option, value];
        return Tool.Run(
        [
            "rate", book, "--levels", "risk", "--out", scratch[results], .. words, .. Unless("--model", "evolutionary"),
            .. Unless("--period", "year"), .. Unless("--ratio", "x0"), .. Unless("--weight", "w0"),
            .. file is null ? [] : (string[])["--parameters", scratch.Write("given.json", file)],
        ]);
    }

    /// <summary>In the order of the risks.</summary>
    public static double[] Column(string results, string name) =>
    [
        .. Duck.Query($"select \"{name}\"::double from {Books.Table(results, "premiums")} order by risk::int")
            .Select(row => (double)row[0]!),
    ];

    public static void AssertColumns(string results, Truth truth, Row[] rows, double[] target, string premium, string? mse = null)
    {
        (double Premium, double Mse)[] expected =
            [.. rows.GroupBy(row => row.Risk).OrderBy(risk => risk.Key).Select(risk => truth.Predict([.. risk], target))];
        Close.To([.. expected.Select(risk => risk.Premium)], Column(results, premium), floor: 1, what: premium);
        if (mse is not null)
        {
            Close.To([.. expected.Select(risk => risk.Mse)], Column(results, mse), what: mse);
        }
    }
}
