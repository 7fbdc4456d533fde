using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Backtesting;

/// <summary>Back-tests through the tool, against SQL on the rows.</summary>
public sealed class BacktestTests : IDisposable
{
    // 600 risks with long keys over six years. Every tenth is new in the last year, and every thirteenth has left by then.
    private const string Rows = """
        select 'class ' || r % 7 as class, 'a policy with a long name ' || r as policy, y as year,
            (5 + hash(r) % 997 + hash(r, y) % 50)::double as w, 0.5 + r % 5 / 10 as tariff,
            w * (0.3 + r % 7 / 20 + hash(r, 'level') % 1000 / 2000 + hash(r, y, 'noise') % 1000 / 1000) as loss
        from range(600) risks(r), range(2019, 2025) years(y)
        where (r % 10 > 0 or y = 2024) and (r % 13 > 0 or y < 2024)
        """;

    private static readonly string[] s_job = ["--levels", "class,policy", "--loss", "loss", "--weight", "w", "--period", "year"];

    private readonly Scratch _scratch = new();
    private readonly string _book;

    public BacktestTests() => _book = Duck.WriteParquet(_scratch["book.parquet"], Rows);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_trend_rated_at_a_fixed_period_is_warned_of()
    {
        string[] trend = ["backtest", _book, .. s_job, "--model", "regression"];
        Assert.Contains("--at fixes", Tool.Run([.. trend, "--at", "year=2030"]).Succeeded().Error, StringComparison.Ordinal);
        Assert.DoesNotContain("--at fixes", Tool.Run(trend).Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(1, true)]
    public void Scores_agree_with_SQL(int holdout, bool tariff)
    {
        int origin = 2024 - holdout;
        string[] prior = tariff ? ["--prior", "tariff", "--power", "2"] : [];
        string checks = Backtest(_book, "checks", ["--holdout", $"{holdout}", .. prior]);
        string joined = Joined(origin, tariff ? "w * tariff" : "w", Rate(origin, prior));
        (string, string)[] contenders = [("hierarchical", "premium"), ("raw experience", "raw"), ("collective mean", "mean")];
        (string, string)[] scored = tariff ? [.. contenders, ("tariff", "1")] : [.. contenders];
        foreach ((string name, string premium) in scored)
        {
            string rated = $"select w, x, {premium} as p from ({joined})", scores = Table(checks, "scores", name);
            AssertSame(
                $"select count(*), sum(w), sum(w * x) / sum(w * p), sum(w * (x - p) ^ 2) / sum(w) from ({rated})",
                $"select risks, weight, actual_over_expected, squared_error from {scores} and size = 'all'");
        }

        AssertSame(
            $"select count(*) from (select policy from '{_book}' group by policy having min(year) > {origin})",
            $"select origins[1].new.risks from '{checks}/backtest.json'");
    }

    [Fact]
    public void Quintiles_and_sizes_agree_with_a_sort_of_the_risks()
    {
        // Premiums and sizes lie further apart than a bin is wide, and in unrelated orders.
        string book = Duck.WriteParquet(_scratch["spread.parquet"], """
            select 'c' as class, r as policy, y as year, 100 * 1.05 ^ (r * 37 % 60) as w,
                w * (r + hash(r, y) % 100 / if(y = 2024, 10, 1000)) as loss
            from range(60) risks(r), range(2022, 2025) years(y)
            """);
        string checks = Backtest(book, "checks", "--between", "0,estimate");
        string sized = $"select *, ntile(3) over (order by earlier) as third from ({Joined(2023, "w", null, book)})";
        foreach ((string size, string filter) in new[] { ("all", "true"), ("small", "third = 1"), ("large", "third = 3") })
        {
            string quintiles = $"""
                select q, count(*) as n, sum(w * x) / sum(w * mean) as b, sum(w * x) / sum(w * raw) as a
                from (select *, ntile(5) over (order by raw) as q from ({sized}) where {filter}) group by q order by q
                """;
            AssertSame(quintiles, $"""
                select quintile, risks, ratio_before, ratio_after from {Table(checks, "quintiles", "raw experience")}
                and size = '{size}' order by quintile
                """);
            AssertSame(
                $"select var_pop(a) / var_pop(b) from ({quintiles})",
                $"select quintile_test from {Table(checks, "scores", "raw experience")} and size = '{size}'");
        }
    }

    [Fact]
    public void No_held_out_value_reaches_a_fit()
    {
        string changed = Duck.WriteParquet(_scratch["changed.parquet"], $"""
            select * replace (if(year > 2022, 3 * w + 1, w) as w, if(year > 2022, 1e6 - 7 * loss, loss) as loss,
                if(year > 2022, 2 * tariff, tariff) as tariff) from '{_book}'
            """);
        string[] options =
        [
            "--holdout", "2", "--prior", "tariff", "--keep-fits", "--format", "csv", "--compare", "estimator=reml",
            "--compare", "regression", "--compare", "evolutionary",
        ];
        string one = Backtest(_book, "one", options), other = Backtest(changed, "other", options);
        foreach (string file in from fit in Enumerable.Range(1, 4)
                                from name in new[] { "parameters.json", "premiums.csv" }
                                select $"fits/2022/{fit}/{name}")
        {
            Assert.Equal(File.ReadAllText(Path.Join(one, file)), File.ReadAllText(Path.Join(other, file)));
        }

        Assert.Equal((double)Origins(one)[0]!["collective_mean"]!, (double)Origins(other)[0]!["collective_mean"]!);
        string expected = "select expected / weight from {0} and size = 'all'";
        Assert.NotEqual(Numbers(expected.Replace("{0}", Table(one, "scores", "regression"))),
            Numbers(expected.Replace("{0}", Table(other, "scores", "regression"))));
    }

    [Fact]
    public void Results_that_were_limited_by_another_run_get_a_warning()
    {
        Tool.Run(["rate", _book, .. s_job, "--out", _scratch["whole"]]).Succeeded();
        Assert.DoesNotContain("flatter", Record());
        Assert.Contains("flatter", Record("--previous", _scratch["whole"], "--swing", "0.05"));

        string Record(params string[] options)
        {
            Tool.Run(["rate", _book, .. s_job, "--to", "2023", "--out", _scratch["fitted"], .. options]).Succeeded();
            return File.ReadAllText(Path.Join(Backtest(_book, "checks", "--results", _scratch["fitted"]), "backtest.json"));
        }
    }

    [Fact]
    public void Rolling_pools_the_origins_and_gives_the_same_bytes_on_any_threads()
    {
        string checks = Backtest(_book, "checks", "--rolling", "--threads", "1");
        Assert.Equal(["2021", "2022", "2023"], Origins(checks).Select(origin => (string)origin!["origin"]!));
        string all =
            string.Join(" union all ", Enumerable.Range(2021, 3).Select(year => $"({Joined(year, "w", null, last: year + 1)})"));
        AssertSame(
            $"select count(*), sum(w * (x - raw) ^ 2) / sum(w) from ({all})",
            $"select risks, squared_error from {Table(checks, "scores", "raw experience")} and size = 'all'");
        string before = File.ReadAllText(Path.Join(checks, "quintiles.csv"));
        Backtest(_book, "checks", "--origins", "3", "--threads", "4");
        Assert.Equal(before, File.ReadAllText(Path.Join(checks, "quintiles.csv")));
    }

    [Fact]
    public void Dates_are_held_out_by_the_unit()
    {
        string dated = Duck.WriteParquet(
            _scratch["dated.parquet"],
            $"select * replace (make_date(year, 1, 1) + (hash(policy) % 365)::int as year) from '{_book}'");
        Tool.Run(["backtest", dated, .. s_job]).Failed(2, "--period-unit");
        string[] trend = ["--compare", "regression"];
        string query = "select weight, squared_error from {0}";
        AssertSame(
            query.Replace("{0}", Table(Backtest(_book, "years", trend), "scores", "regression")),
            query.Replace("{0}", Table(Backtest(dated, "days", ["--period-unit", "year", .. trend]), "scores", "regression")),
            tolerance: 1e-6);
    }

    [Fact]
    public void Results_of_another_run_are_scored_unless_they_saw_the_held_out_periods()
    {
        string results = Rate(2023, "--format", "csv");
        AssertSame(
            $"select risks, squared_error from {Table(Backtest(_book, "fitted"), "scores", "hierarchical")}",
            $"select risks, squared_error from {Table(Backtest(_book, "given", "--results", results), "scores", results)}");
        Tool.Run(["backtest", _book, .. s_job, "--results", results, "--holdout", "2"]).Failed(2, "Make it with --to 2022");
        Tool.Run(["backtest", _book, .. s_job, "--results", results, "--prior", "tariff"]).Failed(2, "--prior");
        Tool.Run(["backtest", _book, .. s_job, "--out", results]).Failed(2, results);
    }

    [Fact]
    public void One_of_several_measures_is_scored_in_a_book_of_many_partitions()
    {
        string book = Duck.WriteParquet(_scratch["large.parquet"], """
            select r % 50 as class, r as policy, y as year, (1 + hash(r, y) % 9)::double as w, (hash(y, r) % 7)::double as other,
                w * (r % 50 + hash(r) % 100 + hash(r, y, 'noise') % 100) as loss
            from range(22000) risks(r), range(1925, 2025) years(y)
            """);
        string[] job = [book, .. s_job.Select(word => word == "loss" ? "other,loss" : word), "--model", "multivariate"];
        Tool.Run(["rate", .. job, "--to", "2023", "--out", _scratch["results"]]).Succeeded();
        Assert.True(Directory.GetFiles(Path.Join(_scratch["results"], "premiums")).Length > 1);
        Tool.Run(["backtest", .. job, "--measure", "loss", "--out", _scratch["checks"]]).Succeeded();
        AssertSame(
            $"""
            select count(*), sum(w * (loss / w - premium_loss) ^ 2) / sum(w)
            from '{book}' join '{_scratch["results"]}/premiums/*.parquet' using (class, policy) where year = 2024
            """,
            $"select risks, squared_error from {Table(_scratch["checks"], "scores", "multivariate")} and size = 'all'");
    }

    [Fact]
    public void The_page_has_lift_charts_and_keeps_names_as_text()
    {
        string book = Duck.WriteParquet(_scratch["named.parquet"], $"select *, loss as \"<b>\" from '{_book}'");
        Tool.Run("backtest", book, "--levels", "policy", "--ratio", "<b>", "--period", "year", "--out",
            _scratch["checks"]).Succeeded();
        string page = File.ReadAllText(_scratch["checks/report.html"]);
        Assert.Contains("Back-test of &lt;b&gt;", page);
        Assert.DoesNotContain("<b>", page);
        Assert.Contains("aria-label=\"The quintile test\"", page);
    }

    [Theory]
    [InlineData(4, "at least 7", "--holdout", "6")]
    [InlineData(2, "not both", "--rolling", "--origins", "2")]
    [InlineData(2, "nearest is 'estimator'", "--compare", "estimater=reml")]
    [InlineData(2, "share --to", "--compare", "to=2024")]
    [InlineData(2, "twice", "--compare", "hierarchical")]
    [InlineData(2, "--state", "--state", "kept")]
    public void A_test_that_cannot_be_made_is_refused(int exitCode, string phrase, params string[] options) =>
        Tool.Run(["backtest", _book, .. s_job, .. options]).Failed(exitCode, phrase);

    private static JsonArray Origins(string checks) =>
        JsonNode.Parse(File.ReadAllText(Path.Join(checks, "backtest.json")))!["origins"]!.AsArray();

    private static string Table(string checks, string table, string contender) =>
        $"'{checks}/{table}.csv' where origin = 'all' and contender = {Duck.Quote(contender)}";

    private static double[] Numbers(string query) =>
        [.. Duck.Query(query).SelectMany(row => row).Select(value => Convert.ToDouble(value, CultureInfo.InvariantCulture))];

    private static void AssertSame(string expectedQuery, string actualQuery, double tolerance = 1e-10)
    {
        double[] expected = Numbers(expectedQuery), actual = Numbers(actualQuery);
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Close.To(pair.First, pair.Second, tolerance));
    }

    /// <summary>Each risk that has rows on both sides of the origin.</summary>
    private string Joined(int origin, string weight, string? results, string? book = null, int last = 2024) => $"""
        with book as (select class, policy, year, loss, {weight} as v from '{book ?? _book}' where year <= {last}),
            past as (
                select class, policy, sum(v) as earlier, sum(loss) / sum(v) as raw from book where year <= {origin} group by all),
            held as (select class, policy, sum(v) as w, sum(loss) / sum(v) as x from book where year > {origin} group by all)
        select *, (select sum(loss) / sum(v) from book where year <= {origin}) as mean from held join past using (class, policy)
        {(results is null ? ""
            : $"join (select class, policy, premium from '{results}/premiums/*.parquet') using (class, policy)")}
        """;

    private string Rate(int origin, params string[] options)
    {
        Tool.Run(["rate", _book, .. s_job, "--to", $"{origin}", "--out", _scratch["results"], .. options]).Succeeded();
        return _scratch["results"];
    }

    private string Backtest(string book, string name, params string[] options)
    {
        Tool.Run(["backtest", book, .. s_job, "--out", _scratch[name], .. options]).Succeeded();
        return _scratch[name];
    }
}
