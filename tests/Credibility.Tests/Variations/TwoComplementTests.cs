using Credibility.Models.Hierarchical.Variations.TwoComplements;
using Credibility.Tests.Hierarchical;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Credibility.Tests.Variations;

public sealed class TwoComplementTests : IDisposable
{
    private const string Second = "--second-complement last";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_statistics_merge() => MergeLaw.Check(
        new SecondMoments(),
        random => [1 + random.NextDouble(), random.NextDouble(), random.Next(3) == 0 ? SecondMoments.Blank : random.Next(-5, 5)]);

    [Theory]
    [InlineData(1, "")]
    [InlineData(3, "")]
    [InlineData(2, "--estimator reml")]
    [InlineData(2, "--mean 9")]
    [InlineData(2, "--mean 9 --mean-variance 2")]
    public void With_an_estimated_share_it_is_the_oracles_regression_on_the_column(int depth, string options)
    {
        (TreeBook book, Func<int[], double> last) = Draw(depth);
        VariedRun run = Rate(book, last, $"{Second} {options}");
        TreeRow[] rows = book.Rows;
        bool isGiven = options.Contains("--mean", StringComparison.Ordinal);
        double mean = isGiven ? 9 : 0, ofMean = (double?)run.Parameters["mean_variance"] ?? 0;
        double[] Design(double estimate) => isGiven ? [estimate - mean] : [1, estimate];
        double Covariance(int[] left, int[] right) => ofMean + TreeBook.Covariance(left, right, run.Between, null);
        var oracle = new DenseOracle(
            [.. rows.Select(row => row.Ratio)],
            (i, j) => Covariance(rows[i].Path, rows[j].Path) + (i == j ? run["within"] / rows[i].Weight : 0),
            _ => mean,
            i => Design(last(rows[i].Path)));
        foreach (int[] path in ObservedPaths(book))
        {
            (double premium, double mse) = oracle.Predict(
                mean, Covariance(path, path), i => Covariance(path, rows[i].Path), Design(Estimate(book, last, path)));
            Dictionary<string, double> node = run.Levels[path.Length - 1][path[^1]];
            Close.To([premium, mse], [node["premium"], node["mse"]], 1e-5);
            Close.To(
                (node["z"] * node["mean"]) + (node["z_second"] * node["second_complement"])
                    + ((1 - node["z"] - node["z_second"]) * node["complement"]),
                node["premium"]);
        }
    }

    [Fact]
    public void Risks_and_groups_without_an_estimate_have_its_variance_added()
    {
        (TreeBook book, Func<int[], double> all) = Draw(2);
        double Last(int[] path) => path[0] % 4 == 1 || path[1] % 5 == 2 ? double.NaN : all(path);
        VariedRun run = Rate(book, Last, $"{Second} --second-share 0.8 --between 0.3,0.2");
        bool Lacks(int[] path) => double.IsNaN(Estimate(book, Last, path));
        double Known(int[] path) => Lacks(path) ? Known(path[..^1]) : Estimate(book, Last, path);
        double Spread(int depth)
        {
            int[][] known = [.. ObservedPaths(book).Where(path => path.Length == depth && !Lacks(path))];
            return known.Sum(path => Math.Pow(Known(path) - Known(path[..^1]), 2))
                / (known.Length - known.Select(path => depth == 1 ? 0 : path[0]).Distinct().Count());
        }

        double[] spread = [Spread(1), Spread(2)];
        double Covariance(int[] left, int[] right) => Enumerable.Range(0, Math.Min(left.Length, right.Length))
            .Where(level => left[level] == right[level])
            .Sum(level => run.Between[level] + (Lacks(left[..(level + 1)]) ? 0.64 * spread[level] : 0));
        TreeRow[] rows = book.Rows;
        var oracle = new DenseOracle(
            [.. rows.Select(row => row.Ratio)],
            (i, j) => Covariance(rows[i].Path, rows[j].Path) + (i == j ? run["within"] / rows[i].Weight : 0),
            i => 0.8 * Known(rows[i].Path),
            _ => [1]);
        foreach (int[] path in ObservedPaths(book))
        {
            (double premium, double mse) =
                oracle.Predict(0.8 * Known(path), Covariance(path, path), i => Covariance(path, rows[i].Path), [1]);
            Dictionary<string, double> node = run.Levels[path.Length - 1][path[^1]];
            Close.To([premium, mse], [node["premium"], node["mse"]], 1e-9);
        }

        Close.To(rows.Mean(), rows.Select(row => row with { Ratio = run.Risks[row.Path[^1]]["premium"] }).Mean());
    }

    [Fact]
    public void Given_parameters_give_Venters_formula_and_explain_tells_it()
    {
        VariedRun run = Rate(TreeBook.Flat([20], [8]), _ => 15, $"{Second} --second-share 0.6 --mean 10 --within 3 --between 1");
        Close.To((0.25 * 20) + (0.45 * 15) + (0.3 * 10), run.Risks[0]["premium"]);
        string told = string.Join(' ', Tool.Run(["explain", _scratch["out"], "0"]).Succeeded().Out.Split());
        Assert.Matches(@"25(\.0)?% × 20 \+ 45(\.0)?% × 15 \+ 30(\.0)?% × 10 = 14\.75", told);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--period year --sum-periods")]
    public void Frozen_parameters_reproduce_the_premiums(string options)
    {
        (TreeBook book, Func<int[], double> all) = Draw(2);
        double Last(int[] path) => path[1] % 5 == 2 ? double.NaN : all(path);
        double[] premiums = Rate(book, Last, Second).Column("premium");
        string frozen = _scratch.Write("frozen.json", File.ReadAllText(_scratch["out/parameters.json"]));
        Close.To(premiums, Rate(book, Last, $"--parameters {frozen} {options}").Column("premium"));
    }

    [Fact]
    public void Predict_moves_a_new_risk_by_its_estimate()
    {
        (TreeBook book, Func<int[], double> last) = Draw(2);
        VariedRun run = Rate(book, last, Second);
        string list = _scratch.Write("list.csv", "l0,l1,last\n0,900,14\n0,901,\n77,902,14\n0,0,99\n");
        Tool.Run(["predict", _scratch["out"], list, "--out", _scratch["quotes.csv"]]).Succeeded();
        string[][] table = CsvRun.Cells(_scratch[""], "quotes");
        Dictionary<string, double>[] quotes = [.. table.Skip(1).Select(row => CsvRun.Figures(table[0], row))];
        Dictionary<string, double> group = run.Levels[0][0];
        double share = run["second_share"], spread = (double)run.Parameters["second_spread"]![1]!;
        Close.To(
            [
                group["premium"] + (share * (14 - Estimate(book, last, [0]))),
                group["premium"],
                run["mean"] + (share * (14 - Estimate(book, last, []))),
                run.Risks[0]["premium"],
            ],
            [.. quotes.Select(quote => quote["premium"])]);
        Close.To(group["mse"] + run.Between[1], quotes[0]["mse"]);
        Close.To(group["mse"] + run.Between[1] + (share * share * spread), quotes[1]["mse"]);
    }

    /// <summary>Both variances are 1 at four rows, so z is a half and four years' mean has an error variance of 1.</summary>
    [Theory]
    [InlineData(0.5, 1.0)]
    [InlineData(1.0, 0.5)]
    public void A_shrunken_estimate_and_an_unbiased_one_each_get_their_share(double z, double share)
    {
        double[][] years = Years();
        VariedRun run = Rate(
            TreeBook.Flat([.. years.Select(risk => risk[4..])]), path => 10 + (z * (years[path[0]][..4].Average() - 10)), Second);
        Close.To([share, 0.5], [run["second_share"], run.Between[0]], 0.2);
        Assert.Empty(Books.Json(_scratch["out"])["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData(1, "too well")]
    [InlineData(3, "negative weight")]
    public void An_estimate_from_the_books_own_rows_is_reported(int from, string sign)
    {
        double[][] years = Years();
        VariedRun run = Rate(
            TreeBook.Flat([.. years.Select(risk => risk[from..(from + 4)])]),
            path => 5 + (years[path[0]][..4].Average() / 2),
            Second);
        Assert.Contains(sign, run.Tool.Error, StringComparison.Ordinal);
        Assert.Contains("[counted-twice]", run.Tool.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_estimate_from_other_rows_is_seldom_reported_in_a_small_book()
    {
        var random = new Random(6);
        int alarms = 0;
        for (int draw = 0; draw < 60; draw++)
        {
            double[] last = [.. Normal.Samples(random, 10, 1).Take(10)];
            var book = TreeBook.Flat(
                [.. last.Select(mean => Normal.Samples(random, Normal.Sample(random, mean, 1), 2).Take(4).ToArray())]);
            string said = Try(book, path => last[path[0]], Second).Succeeded().Error;
            alarms += said.Contains("[counted-twice]", StringComparison.Ordinal) ? 1 : 0;
        }

        Assert.InRange(alarms, 0, 1);
    }

    [Theory]
    [InlineData("--second-complement year", 4, "differs among the rows")]
    [InlineData(Second, 4, "has the same")]
    [InlineData("--second-complement ratio", 2, "the experience itself")]
    [InlineData("--second-share 0.5", 2, "needs --second-complement")]
    [InlineData(Second + " --second-share -1", 2, "negative")]
    [InlineData(Second + " --within-per-risk", 2, "cannot go with --within-per-risk")]
    [InlineData(Second + " --full-mse", 2, "cannot go with --second-complement")]
    public void What_cannot_be_rated_is_refused(string options, int exitCode, string message)
    {
        ToolRun run = Try(Draw(1).Book, _ => 0.1, options);
        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(message, string.Join(' ', run.Error.Split()), StringComparison.Ordinal);
    }

    private static double[][] Years()
    {
        var random = new Random(4);
        double[] means = [.. Normal.Samples(random, 10, 1).Take(2000)];
        return [.. means.Select(mean => Normal.Samples(random, mean, 2).Take(8).ToArray())];
    }

    private static (TreeBook Book, Func<int[], double> Last) Draw(int depth)
    {
        static double Last(int[] path) => 12 + path.Sum(node => 2 * Math.Sin(node * 2.0));
        return (
            TreeBook.Ragged(60 + depth, depth, top: depth == 1 ? 25 : 9)
                .With(row => row with { Ratio = row.Ratio + (0.7 * (Last(row.Path) - 12)) }),
            Last);
    }

    private static IEnumerable<int[]> ObservedPaths(TreeBook book) => book.Rows
        .SelectMany(row => Enumerable.Range(1, book.Depth).Select(keys => row.Path[..keys]))
        .DistinctBy(path => (path.Length, path[^1]));

    /// <summary>A group's is the plain mean of those that its children have.</summary>
    private static double Estimate(TreeBook book, Func<int[], double> last, int[] path) => path.Length == book.Depth
        ? last(path)
        : book.Rows.Where(row => row.Path.AsSpan().StartsWith(path)).Select(row => row.Path[path.Length]).Distinct()
            .Select(child => Estimate(book, last, [.. path, child])).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private ToolRun Try(TreeBook book, Func<int[], double> last, string options)
    {
        string levels = string.Join(',', Enumerable.Range(0, book.Depth).Select(level => $"l{level}"));
        IEnumerable<string> lines = book.Rows.Select((row, i) =>
            Invariant($"{string.Join(',', row.Path)},{i % 8},{row.Weight:R},{row.Ratio:R},{last(row.Path):R}")
                .Replace("NaN", "", StringComparison.Ordinal));
        string input = _scratch.Write("book.csv", $"{levels},year,weight,ratio,last\n{string.Join('\n', lines)}\n");
        return Books.Run(input, _scratch["out"], options + " --format csv", levels);
    }

    private VariedRun Rate(TreeBook book, Func<int[], double> last, string options) =>
        _scratch.Read(book, Try(book, last, options).Succeeded());
}
