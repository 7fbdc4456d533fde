using System.Globalization;
using Credibility.Tests.Support;

namespace Credibility.Tests.Evolutionary;

public sealed class PoolTests : IDisposable
{
    private static readonly double[] s_uneven = [2001, 2002, 2003, 2006, 2006.5, 2008], s_even = [1, 2, 3, 4, 5, 6, 7];
    private static readonly Movement s_two = new(1.5, [0.8, 0.5], [0.1, 0.2], 0.15, 0.3);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(new[] { 1.5, 0.15, 0.3, 0.8, 0.2 }, null, false)]
    [InlineData(new[] { 1.5, 0, 0.3, 0, 0.2 }, 9.0, false)]
    [InlineData(new[] { 1.5, 0.15, 0, 0.8, 0.5, 0.1, 0 }, null, true)]
    [InlineData(new[] { 1.5, 0.15, 0.3, 0.8, 0.5, 0.3, 0.1, 0.05, 0.2 }, null, false)]
    [InlineData(new[] { 1.5, 0.15, 0.3, 0.8, 0.5, 0.3, 0.1, 0.05, 0.2 }, 9.0, true)]
    [InlineData(new[] { 1.5, 0, 0, 0.8, 0, 0.3, 0, 0, 0 }, null, true)]
    [InlineData(new[] { 1.5, 0.15, 0.3, 0, 0.5, 0, 0.1, 0, 0 }, null, false)]
    [InlineData(new[] { 1.5, 0, 0, 0, 0, 0, 0 }, null, false)]
    public void Risks_groups_and_the_book_equal_the_dense_oracle(double[] variances, double? mean, bool trend)
    {
        var movement = Movement.From(variances);
        var book = PooledBook.Draw(1, movement.Between.Length, 20, s_uneven);
        string[] line = [.. mean is null ? [] : new[] { "--mean", "9" }, .. trend ? ["--book-trend"] : Array.Empty<string>()];
        CsvRun run = book.Rate(_scratch, ["--pool", .. movement.Options, .. line]);
        PathOracle oracle = book.Oracle(movement, mean, trend ? null : 0);
        AssertEqual(oracle, book, run);

        string[][] path = CsvRun.Cells(run.Folder, "book_path");
        Assert.Equal(["period", "estimate", "mse"], path[0]);
        Assert.Equal([.. s_uneven, 2009], path.Skip(1).Select(row => Parse(row[0])));
        foreach (string[] row in path.Skip(1))
        {
            (double estimate, double mse) = oracle.Predict([], Parse(row[0]));
            Close.To([estimate, mse], [Parse(row[1]), Parse(row[2])], 1e-9, floor: 1e-3);
        }
    }

    [Fact]
    public void Seventy_periods_of_dates_equal_the_dense_oracle()
    {
        static string Date(double month) => $"{new DateOnly(2019, 1, 1).AddMonths((int)month):O}";
        var book = PooledBook.Draw(2, 2, 4, [.. Enumerable.Range(0, 71).Except([30]).Select(month => (double)month)]);
        CsvRun run = book.Rate(_scratch, Date, s_two.Options);
        AssertEqual(book.Oracle(s_two), book, run);
        Assert.Equal("2024-12", run.Texts("period", "book_path")[^1]);
        AssertEqual(
            book.Oracle(s_two, (double)run.Parameters["mean"]!),
            book,
            book.Rate(_scratch, Date, "--parameters", run.ParametersPath));
    }

    [Fact]
    public void Without_noise_the_rows_are_exact()
    {
        PooledBook book = PooledBook.Draw(3, 2, 9, s_even);
        book = book with { Rows = [.. book.Rows.DistinctBy(row => (row.Keys[^1], row.Time))] };
        Movement exact = s_two with { Within = 0 };
        AssertEqual(book.Oracle(exact), book, book.Rate(_scratch, exact.Options));
    }

    [Fact]
    public void A_large_offset_moves_the_premiums_and_nothing_else()
    {
        const double Offset = 1 << 30;
        PooledBook book = PooledBook.Draw(4, 2, 12, s_even).With(row => row with { Ratio = row.Ratio + Offset - Offset });
        CsvRun plain = book.Rate(_scratch, "--pool");
        CsvRun moved = book.With(row => row with { Ratio = row.Ratio + Offset }).Rate(_scratch, "--pool");
        Close.To(Movement.From(plain).All, Movement.From(moved).All, 1e-6, floor: 1e-3);
        Close.To(Numbers(plain, "premium"), [.. Numbers(moved, "premium").Select(premium => premium - Offset)], 1e-6);
    }

    [Theory]
    [InlineData(new[] { 1, 0.125, 0.25, 1, 0.5, 0.0625, 0.25 })]
    [InlineData(new[] { 1, 0.125, 0.25, 1, 0.5, 0.0625, 0 })]
    [InlineData(new[] { 1, 0, 0.25, 1, 0.5, 0, 0 })]
    [InlineData(new[] { 1, 0, 0, 1, 0.5, 0, 0 })]
    public void Huge_weights_keep_their_digits(double[] variances)
    {
        var movement = Movement.From(variances);
        PooledBook book = PooledBook.Draw(5, 2, 7, s_even[..5])
            .With(row => row with { Weight = row.Weight * (row.Keys[^1] is "r2" or "r5" ? 1 : 1e12) });
        CsvRun run = book.Rate(_scratch, movement.Options);
        var oracle = new DecimalOracle(book, movement);
        AssertEqual(oracle.Predict, book, run, 1e-8);
    }

    [Fact]
    public void A_groups_credibility_is_the_share_of_a_rise_in_its_rows_that_its_premium_keeps()
    {
        // With nothing above it moving, the parent's premium stays, and z is the whole response.
        Movement still = s_two with { BookDrift = 0, BookShock = 0 };
        var book = PooledBook.Draw(6, 2, 9, s_even);
        PooledBook raised = book.With(row => row with { Ratio = row.Ratio + (row.Keys[0] == "a0" ? 1 : 0) });
        double rise = raised.Oracle(still, 9).Predict(["a0"], 8).Premium - book.Oracle(still, 9).Predict(["a0"], 8).Premium;
        Close.To(rise, Numbers(book.Rate(_scratch, [.. still.Options, "--mean", "9"]), "z", "groups")[0], 1e-9);
    }

    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(2, 2, true)]
    [InlineData(3, 3, false)]
    public void The_estimates_maximise_the_dense_restricted_likelihood(int seed, int levels, bool trend)
    {
        var book = PooledBook.Draw(seed, levels, 14, s_uneven);
        CsvRun run = book.Rate(_scratch, trend ? "--book-trend" : "--pool");
        run.Run.Succeeded();
        Assert.True((bool)run.Parameters["converged"]!);
        double[] found = Movement.From(run).All;
        double Deviance(int place, double change)
        {
            var changed = Movement.From([.. found.Select((each, i) => each + (i == place ? change : 0))]);
            return book.Oracle(changed, null, trend ? null : 0).Deviance;
        }

        foreach ((int place, double variance) in found.Index())
        {
            double step = variance > 0 ? 1e-4 * variance : 1e-6;
            double rise = Deviance(place, step) - Deviance(place, variance > 0 ? -step : 0);
            Assert.True(variance > 0 ? Math.Abs(rise) < 1e-9 : rise > 0, $"variance {place} is {variance}, and the rise {rise}");
        }

        AssertEqual(book.Oracle(Movement.From(run), null, trend ? null : 0), book, run);
    }

    [Fact]
    public void The_search_converges_when_the_book_moves_far_more_than_its_risks()
    {
        CsvRun run = PooledBook.Draw(15, 2, 12, s_even)
            .With(row => row with { Ratio = row.Ratio + (1e5 * Math.Sin(5 * row.Time)) })
            .Rate(_scratch, "--pool");
        Assert.True((bool)run.Parameters["converged"]!);
    }

    [Fact]
    public void A_sample_gives_the_risks_variances_however_the_book_is_divided()
    {
        const int Risks = 48_000, Periods = 66;
        var random = new Random(1);
        double Bell() => (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5) * 2;
        IEnumerable<PooledRow> History(int risk)
        {
            double mean = 10 + Bell();
            int first = random.Next(Periods - 2);
            return Enumerable.Range(first, 3).Select(period => new PooledRow([$"{risk}"], period, 2, mean + Bell()));
        }

        var book = new PooledBook(1, [.. Enumerable.Range(0, Risks).SelectMany(History)]);
        string[] options = ["--drift", "0", "--book-drift", "0", "--book-shock", "0.01"];
        CsvRun whole = book.Rate(_scratch, options);
        CsvRun reversed = (book with { Rows = [.. book.Rows.Reverse()] }).Rate(_scratch, [.. options, "--threads", "1"]);
        Assert.Contains("from a sample of", whole.Run.Out, StringComparison.Ordinal);
        Close.To([2, 1], [Movement.From(whole).Within, Movement.From(whole).Between[0]], 0.04);
        Close.To(Movement.From(whole).All, Movement.From(reversed).All, 1e-9);
        Assert.Equal(3 * Risks, Numbers(whole, "observations").Sum());
    }

    [Fact]
    public void Frozen_parameters_keep_their_line_and_their_origin_in_a_later_window()
    {
        var book = PooledBook.Draw(7, 2, 12, s_even);
        CsvRun fitted = book.Rate(_scratch, "--book-trend", "--to", "6");
        string[] frozen = ["--parameters", fitted.ParametersPath];
        Close.To(Numbers(fitted, "premium"), Numbers(book.Rate(_scratch, [.. frozen, "--to", "6"]), "premium"));

        PooledBook later = book with { Rows = [.. book.Rows.Where(row => row.Time >= 3)] };
        (double mean, double slope) = ((double)fitted.Parameters["mean"]!, (double)fitted.Parameters["book_slope"]!);
        AssertEqual(later.Oracle(Movement.From(fitted), mean, slope, origin: 1), later, later.Rate(_scratch, frozen));
        CsvRun reopened = later.Rate(_scratch, [.. frozen, "--mean", "estimate"]);
        AssertEqual(later.Oracle(Movement.From(fitted), null, null), later, reopened);
        book.With(row => row with { Time = row.Time - 1 }).Rate(_scratch, frozen).Run.Failed(2, "starts in 0", "--mean estimate");
    }

    [Fact]
    public void A_new_risk_gets_its_nearest_ancestors_forecast_and_the_oracles_error()
    {
        var movement = new Movement(1.5, [0.8, 0.5, 0.3], [0.1, 0.05, 0.2], 0.15, 0.3);
        var book = PooledBook.Draw(8, 3, 12, s_uneven);
        CsvRun run = book.Rate(_scratch, movement.Options);
        string[] risks = ["a0,b0,r0", "a0,b0,new", "a1,new,new", "new,new,new"];
        string list = _scratch.Write("list.csv", $"k0,k1,k2\n{string.Join('\n', risks)}\n");
        Tool.Run("predict", run.Folder, list, "--out", _scratch["quotes/predictions.csv"]).Succeeded();
        var quotes = new CsvRun(run.Run, _scratch["quotes"]);
        PathOracle oracle = book.Oracle(movement);
        (double Premium, double Mse)[] expected = [.. risks.Select(keys => oracle.Predict(keys.Split(','), book.Next))];
        Close.To([.. expected.Select(each => each.Premium)], Numbers(quotes, "premium", "predictions"));
        Close.To([.. expected.Select(each => each.Mse)], Numbers(quotes, "mse", "predictions"));
    }

    [Fact]
    public void An_only_child_leaves_its_variances_to_its_parent()
    {
        var book = PooledBook.Draw(9, 1, 12, s_even);
        PooledBook nested = book.With(row => row with { Keys = ["all", .. row.Keys] }) with { Levels = 2 };
        CsvRun run = nested.Rate(_scratch, "--pool");
        Close.To(Numbers(book.Rate(_scratch, "--pool"), "premium"), Numbers(run, "premium"), 1e-7);
        Assert.Contains("level-confounded", File.ReadAllText(Path.Combine(run.Folder, "run.json")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--pool --drift 1", 2, "a variance for each level")]
    [InlineData("--drift 1,1", 2, "with --pool")]
    [InlineData("--book-shock 1 --persistence 0.5", 2, "--persistence does not go with --pool")]
    [InlineData("--pool --slope", 2, "use --book-trend")]
    [InlineData("--pool --shift-mean 1", 2, "--shift-mean does not go")]
    [InlineData("--book-drift -1", 2, "cannot be negative")]
    [InlineData("--pool --within 0 --drift 1,0", 4, "no room")]
    [InlineData("--pool --to 1", 4, "No risk is observed in two periods")]
    [InlineData("--book-trend --to 2", 4, "Give --book-drift and --book-shock")]
    public void What_cannot_be_done_is_refused_with_its_cure(string options, int exitCode, string phrase) =>
        PooledBook.Draw(1, 2, 9, s_even).Rate(_scratch, options.Split(' ')).Run.Failed(exitCode, phrase);

    [Fact]
    public void Too_many_periods_are_refused() =>
        PooledBook.Draw(1, 1, 1, [.. Enumerable.Range(0, 401).Select(period => (double)period)])
            .Rate(_scratch, "--pool").Run.Failed(4, "at most 400 periods", "--period-unit");

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double[] Numbers(CsvRun run, string column, string table = "premiums")
    {
        run.Run.Succeeded();
        return Array.ConvertAll(run.Texts(column, table), Parse);
    }

    private static void AssertEqual(PathOracle oracle, PooledBook book, CsvRun run) =>
        AssertEqual(keys => oracle.Predict(keys, book.Next), book, run, 1e-9);

    private static void AssertEqual(Func<string[], (double, double)> oracle, PooledBook book, CsvRun run, double tolerance)
    {
        run.Run.Succeeded();
        int nodes = 0;
        foreach (string table in book.Levels > 1 ? ["premiums", "groups"] : new[] { "premiums" })
        {
            string[][] cells = CsvRun.Cells(run.Folder, table);
            foreach (string[] row in cells.Skip(1))
            {
                string[] keys = [.. row.Where((key, column) => book.Names.Contains(cells[0][column]) && key.Length > 0)];
                Dictionary<string, double> found = CsvRun.Figures(cells[0], row);
                (double premium, double mse) = oracle(keys);
                Close.To([premium, mse], [found["premium"], found["mse"]], tolerance, what: string.Join('/', keys));
                PooledRow[] own = [.. book.Observed.Where(each => each.Keys.AsSpan().StartsWith(keys))];
                Close.To([own.Length, own.Sum(each => each.Weight)], [found["observations"], found["weight"]]);
                Close.To(oracle(keys[..^1]).Item1, found["complement"], tolerance);
                Assert.Equal(own.Length == 0, double.IsNaN(found["mean"]));
                double ownPart = own.Length == 0 ? 0 : found["z"] * found["mean"];
                Close.To(premium, ownPart + ((1 - found["z"]) * found["complement"]), tolerance);
                nodes++;
            }
        }

        IEnumerable<string> all = book.Rows.SelectMany(row => row.Keys.Select((_, i) => string.Join('/', row.Keys[..(i + 1)])));
        Assert.Equal(all.Distinct().Count(), nodes);
    }
}
