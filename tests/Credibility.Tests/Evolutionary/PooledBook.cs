using System.Globalization;
using Credibility.Tests.Support;
using static System.FormattableString;

namespace Credibility.Tests.Evolutionary;

/// <summary>The parameters of a book that moves at every level, and the covariances that define the model.</summary>
internal sealed record Movement(double Within, double[] Between, double[] Drift, double BookDrift, double BookShock)
{
    public string[] Options =>
    [
        "--within", Text(Within), "--between", Text(Between), "--drift", Text(Drift),
        "--book-drift", Text(BookDrift), "--book-shock", Text(BookShock),
    ];

    public double[] All => [Within, BookDrift, BookShock, .. Between, .. Drift];

    public static Movement From(double[] all) =>
        new(all[0], all[3..((all.Length + 3) / 2)], all[((all.Length + 3) / 2)..], all[1], all[2]);

    public static Movement From(CsvRun run)
    {
        double[] List(string key) => [.. run.Parameters[key]!.AsArray().Select(entry => (double)entry!)];
        double Number(string key) => (double)run.Parameters[key]!;
        return new(Number("within"), List("between"), List("drift"), Number("book_drift"), Number("book_shock"));
    }

    /// <summary>The terms of the covariance of two nodes' means, at times that are counted from the start of the walks.</summary>
    public IEnumerable<double> Shared(string[] one, double time, string[] other, double otherTime)
    {
        double both = Math.Min(time, otherTime);
        IEnumerable<int> common = Enumerable.Range(0, one.Zip(other).TakeWhile(keys => keys.First == keys.Second).Count());
        return [BookDrift * both, time == otherTime ? BookShock : 0, .. common.Select(i => Between[i] + (Drift[i] * both))];
    }

    private static string Text(params double[] numbers) =>
        string.Join(',', numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));
}

internal sealed record PooledRow(string[] Keys, double Time, double Weight, double Ratio);

/// <summary>A small book with gaps, late entry, repeated periods and risks without weight, and its dense oracle.</summary>
internal sealed record PooledBook(int Levels, PooledRow[] Rows)
{
    public PooledRow[] Observed => [.. Rows.Where(row => row.Weight > 0)];

    public double First => Observed.Min(row => row.Time);

    public double Next => Observed.Max(row => row.Time) + 1;

    public string[] Names => [.. Enumerable.Range(0, Levels).Select(level => $"k{level}")];

    public static PooledBook Draw(int seed, int levels, int risks, double[] times)
    {
        var random = new Random(seed);
        Dictionary<string, double[]> walks = [];
        double Bell() => (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5) * 2;
        double WalkOf(IEnumerable<string> keys, int period)
        {
            string name = string.Join('/', keys);
            walks.TryAdd(name, [.. times.Select((_, step) => Bell() * (step == 0 ? 1 : 0.4))]);
            return walks[name].Take(period + 1).Sum();
        }

        double[] shocks = [.. times.Select(_ => 0.6 * Bell())];
        List<PooledRow> rows = [];
        for (int risk = 0; risk < risks; risk++)
        {
            string[] keys = [.. new[] { $"a{risk % 3}", $"b{risk / 3 % 2}" }.Take(levels - 1), $"r{risk}"];
            for (int period = risk % 4 == 3 ? times.Length / 2 : 0; period < times.Length; period++)
            {
                double mean = 10 + shocks[period] + Enumerable.Range(0, levels + 1).Sum(depth => WalkOf(keys[..depth], period));
                int count = risk == 0 ? 1 : (int)(0.75 + (1.4 * random.NextDouble()));
                for (int row = 0; row < count; row++)
                {
                    double weight = 0.5 + (4 * random.NextDouble());
                    rows.Add(new(keys, times[period], weight, mean + (Bell() / Math.Sqrt(weight))));
                }
            }
        }

        rows.Add(new([.. Enumerable.Repeat("empty", levels)], times[0], 0, 0));
        rows.Add(new([.. rows[0].Keys[..^1], "idle"], times[1], 0, 0));
        return new PooledBook(levels, [.. rows]);
    }

    public PooledBook With(Func<PooledRow, PooledRow> change) => this with { Rows = [.. Rows.Select(change)] };

    public CsvRun Rate(Scratch scratch, params string[] options) => Rate(scratch, time => Invariant($"{time}"), options);

    public CsvRun Rate(Scratch scratch, Func<double, string> period, params string[] options)
    {
        string name = Guid.NewGuid().ToString("N");
        IEnumerable<string> lines =
            Rows.Select(row => Invariant($"{string.Join(',', row.Keys)},{period(row.Time)},{row.Weight:R},{row.Ratio:R}"));
        string book = scratch.Write(name + ".csv", $"{string.Join(',', Names)},t,w,x\n{string.Join('\n', lines)}\n");
        ToolRun run = Tool.Run(
        [
            "rate", book, "--model", "evolutionary", "--levels", string.Join(',', Names), "--period", "t", "--weight", "w",
            "--ratio", "x", "--format", "csv", "--out", scratch[name], .. options,
        ]);
        return new CsvRun(run, scratch[name]);
    }

    public PathOracle Oracle(Movement movement, double? mean = null, double? slope = 0, double? origin = null) =>
        new(Observed, movement, mean, slope, origin ?? First);
}

/// <summary>The dense oracle over all rows. A mean or a slope that is null is estimated.</summary>
internal sealed class PathOracle
{
    private readonly PooledRow[] _rows;
    private readonly Movement _movement;
    private readonly double? _mean, _slope;
    private readonly double _origin;
    private readonly DenseOracle _dense;

    public PathOracle(PooledRow[] rows, Movement movement, double? mean, double? slope, double origin)
    {
        (_rows, _movement, _mean, _slope, _origin) = (rows, movement, mean, slope, origin);
        _dense = new DenseOracle(
            [.. rows.Select(row => row.Ratio)],
            (i, j) => Covariance(rows[i].Keys, rows[i].Time, j) + (i == j ? movement.Within / rows[i].Weight : 0),
            i => Known(rows[i].Time),
            mean is null || slope is null ? i => Design(rows[i].Time) : null);
    }

    public double Deviance => _dense.Deviance;

    public (double Premium, double Mse) Predict(string[] keys, double time) => _dense.Predict(
        Known(time),
        _movement.Shared(keys, time - _origin, keys, time - _origin).Sum(),
        row => Covariance(keys, time, row),
        Design(time));

    private double Covariance(string[] keys, double time, int row) =>
        _movement.Shared(keys, time - _origin, _rows[row].Keys, _rows[row].Time - _origin).Sum();

    private double Known(double time) => (_mean ?? 0) + ((_slope ?? 0) * (time - _origin));

    private double[] Design(double time) => (_mean, _slope) switch
    {
        (null, null) => [1, time - _origin],
        (null, _) => [1],
        _ => [time - _origin],
    };
}
