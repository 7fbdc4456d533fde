using System.Text.Json.Nodes;
using Credibility.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Checks;

/// <summary>Each fault is put into a clean book, and must draw its own finding and no other on the book.</summary>
public sealed class BookCheckTests : IDisposable
{
    private static readonly string[] s_codes = [.. typeof(RunCodes).GetFields().Select(field => (string)field.GetValue(null)!)];
    private static readonly ClaimsBook s_small = new(Seed: 1, Risks: 4000, Frequency: 0.3);

    // More rows than the sample holds.
    private static readonly ClaimsBook s_large = new(Seed: 2, Risks: 30_000);

    private static readonly Dictionary<string, (string Code, Func<List<ClaimRow>, IEnumerable<ClaimRow>> Spoil)> s_faults = new()
    {
        ["inflation"] = ("period-trend", Losses(row => Math.Pow(1.1, row.Year - 2019))),
        ["deflation"] = ("period-trend", Losses(row => Math.Pow(0.88, row.Year - 2019))),
        ["a step"] = ("period-step", Losses(row => row.Year >= 2022 ? 1.8 : 1)),
        ["a latest year half paid"] = ("period-immature", Losses(row => row.Year == 2024 ? 0.5 : 1)),
        ["a latest year without claims"] = ("period-immature", Losses(row => row.Year == 2024 ? 0 : 1)),
        ["a year in cents"] = ("period-units", Losses(row => row.Year == 2021 ? 100 : 1)),
        ["the last years in thousands"] = ("period-units", Losses(row => row.Year >= 2023 ? 0.001 : 1)),
        ["a year without its claims"] = ("period-units", Losses(row => row.Year == 2021 ? 0 : 1)),
        ["a year in months"] =
            ("period-units", rows => rows.Select(row => row.Year == 2024 ? row with { Exposure = 12 * row.Exposure } : row)),
        ["both columns of a year in cents"] = ("period-units", rows => rows.Select(
            row => row.Year == 2022 ? row with { Exposure = 100 * row.Exposure, Loss = 100 * row.Loss } : row)),
        ["a class in cents"] = ("risk-units", Losses(row => row.Class == "C3" ? 100 : 1)),
        ["two classes in thousands"] = ("risk-units", Losses(row => row.Class is "C1" or "C2" ? 0.001 : 1)),
        ["all rows twice"] = ("duplicate-rows", rows => rows.Concat(rows)),
        ["a year twice"] = ("duplicate-rows", rows => rows.Concat(rows.Where(row => row.Year == 2021))),
        ["a placeholder"] = ("dominant-row", rows => rows.Select((row, i) => i == 77 ? row with { Loss = 999_999_999 } : row)),
        ["three placeholders"] =
            ("dominant-row", rows => rows.Select((row, i) => i is 5 or 500 or 900 ? row with { Loss = 99_999_999 } : row)),
        ["thirty placeholders"] =
            ("dominant-row", rows => rows.Select((row, i) => i < 3000 && i % 100 == 0 ? row with { Loss = 99_999_999 } : row)),
        ["a placeholder in many rows"] =
            ("dominant-row", rows => rows.Select((row, i) => i % 150 == 0 ? row with { Loss = 99_999_999 } : row)),
        ["a third of the risks in cents"] = ("risk-units", Losses(row => row.Policy[^1] is '1' or '4' or '7' ? 100 : 1)),
        ["a placeholder weight"] =
            ("dominant-row", rows => rows.Select((row, i) => i == 77 ? row with { Exposure = 9_999_999 } : row)),
        ["a total among the risks"] = ("dominant-risk", rows => rows.Concat(
            rows.GroupBy(row => row.Year, (year, all) => new ClaimRow("C1", "X", year, 1, 1, 2 * all.Sum(row => row.Loss))))),
        ["policies that change class"] = ("parent-change", rows => rows.Select(
            row => row.Year >= 2023 && row.Policy.EndsWith("77", StringComparison.Ordinal) ? row with { Class = "N" } : row)),
    };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Faults => [.. s_faults.Keys];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_fault_draws_its_finding(string fault) => Assert.All([s_small, s_large], book =>
        Assert.Equal([s_faults[fault].Code], Codes(s_faults[fault].Spoil(book.Rows()), ClaimsBook.Job)));

    [Theory]
    [InlineData("evolutionary", "period-trend")]
    [InlineData("crossed", "period-trend")]
    [InlineData("regression", null)]
    public void A_trend_concerns_the_models_that_do_not_follow_it(string model, string? code)
    {
        string levels = model == "crossed" ? "class,policy" : "policy";
        string[] codes = Codes(
            s_faults["inflation"].Spoil(s_small.Rows()), ["--model", model, "--levels", levels, .. ClaimsBook.Job[2..]]);

        Assert.Equal(code, codes.SingleOrDefault(found => found.StartsWith("period-", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("inflation", "", "or add --pool --book-trend. [period-trend]")]
    [InlineData("inflation", "--pool", "above the latest, and this model does not carry the trend forward")]
    [InlineData("inflation", "--pool --book-trend", null)]
    [InlineData("a step", "--pool", null)]
    [InlineData("a step", "--pool --book-trend", null)]
    [InlineData("a step", "--pool --book-drift 0", "[period-step]")]
    [InlineData("a latest year half paid", "--pool", "[period-immature]")]
    public void A_pooled_fit_is_warned_only_of_what_it_does_not_follow(string fault, string options, string? expected)
    {
        string book = _scratch.Write("book.csv", ClaimsBook.Csv(s_faults[fault].Spoil(s_small.Rows())));
        string[] further = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        Tool.Run(["rate", book, "--model", "evolutionary", .. ClaimsBook.Job, .. further, "--out", _scratch["out"]]).Succeeded();

        string? found = JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!["findings"]!.AsArray()
            .Select(finding => $"{finding!["message"]} [{finding["code"]}]")
            .SingleOrDefault(finding => finding.Contains("[period-", StringComparison.Ordinal));
        Assert.Equal(expected is null, found is null);
        Assert.Contains(expected ?? "", found ?? "");
    }

    [Fact]
    public void A_latest_year_is_immature_against_the_trend()
    {
        IEnumerable<ClaimRow> rows = Losses(row => Math.Pow(1.2, row.Year - 2019) * (row.Year == 2024 ? 0.6 : 1))(s_large.Rows());

        Assert.Equal(["period-trend", "period-immature"], Codes(rows, ClaimsBook.Job));
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(1)]
    [InlineData(2)]
    public void Rows_loaded_again_are_found_without_a_period(double copies)
    {
        List<ClaimRow> rows = s_small.Rows();
        IEnumerable<ClaimRow> again = rows.Concat(rows).Take((int)(copies * rows.Count));

        Assert.Equal(["duplicate-rows"], Codes(rows.Concat(again), ["--levels", "policy", .. ClaimsBook.Job[4..]]));
    }

    [Theory]
    [InlineData(99_999_999)]
    [InlineData(-99_999_999)]
    public void A_dominant_row_hides_no_other_fault(double loss)
    {
        IEnumerable<ClaimRow> rows = s_faults["a latest year half paid"].Spoil(s_small.Rows())
            .Select((row, i) => i == 77 ? row with { Loss = loss } : row);

        Assert.Equal(["dominant-row", "period-immature"], Codes(rows, ClaimsBook.Job).Except(["negative-premiums"]));
    }

    [Fact]
    public void A_stray_period_is_named_for_a_model_that_counts_none() => Assert.Equal(
        ["period-stray"], Codes(s_small.Rows().Select((row, i) => i == 77 ? row with { Year = 2042 } : row), ClaimsBook.Job));

    [Fact]
    public void A_backtest_checks_the_periods_that_it_holds_out()
    {
        string book = _scratch.Write("book.csv", ClaimsBook.Csv(s_faults["a latest year half paid"].Spoil(s_small.Rows())));

        Tool.Run(["backtest", book, .. ClaimsBook.Job, "--fail-on", "period-immature"]).Failed(5, "with the held-out periods");
    }

    [Theory]
    [InlineData("(20000000 + i)::float", true)]
    [InlineData("(10000000000000000 + i)::double", true)]
    [InlineData("(4000000000000000 + i // 10 * 10)::varchar", true)]
    [InlineData("(20000000 + i)::double", false)]
    [InlineData("(4000000000000000 + i)::varchar", false)]
    public void Keys_that_lost_their_last_digits_draw_a_finding(string key, bool areRounded)
    {
        string book = Duck.WriteParquet(_scratch["keys.parquet"], $"select {key} k, i + t x from range(99) a(i), range(3) b(t)");

        Assert.Equal(areRounded, CodesOf([book, "--levels", "k", "--ratio", "x"]).Contains("key-rounded"));
    }

    [Fact]
    public void A_tariff_that_carries_the_trend_is_its_cure()
    {
        ClaimRow[] rows = [.. s_faults["inflation"].Spoil(s_small.Rows())];
        IEnumerable<string> tariffs = rows.Select(row => FormattableString.Invariant($"{500 * Math.Pow(1.1, row.Year - 2019)}"));
        IEnumerable<string> lines =
            ClaimsBook.Csv(rows).Split('\n').Zip(tariffs.Prepend("tariff"), (line, own) => $"{line},{own}\n");
        string book = _scratch.Write("tariff.csv", string.Concat(lines));

        Assert.Empty(CodesOf([book, .. ClaimsBook.Job, "--prior", "tariff"]));
    }

    [Fact]
    public void A_cap_does_not_hide_other_units()
    {
        string[] job = [.. ClaimsBook.Job, "--cap", "10000"];

        Assert.Empty(Codes(s_small.Rows(), job));
        Assert.Contains("cap-excess", Codes(s_faults["a class in cents"].Spoil(s_small.Rows()), job));
    }

    [Fact]
    public void New_business_of_a_dearer_kind_is_no_trend()
    {
        IEnumerable<ClaimRow> dear = new ClaimsBook(Seed: 3, Risks: 3000, Frequency: 1.5).Rows()
            .Where(row => row.Year >= 2022).Select(row => row with { Class = "New", Policy = "N" + row.Policy });

        Assert.Empty(Codes(new ClaimsBook(Seed: 4, Risks: 3000, Frequency: 0.3).Rows().Concat(dear), ClaimsBook.Job));
    }

    [Fact]
    public void Policies_numbered_within_each_class_have_not_changed_class() => Assert.Empty(Codes(
        s_small.Rows().Select(row => row with { Class = row.Class + row.Policy[..2], Policy = "P" + row.Policy[2..] }),
        ClaimsBook.Job));

    [Fact]
    public void A_copy_of_a_file_is_named_unless_its_folder_gives_it_another_period()
    {
        string rows = "policy,exposure,loss\nA,1,40\nB,1,130\nC,1,105\n";
        string[] job = ["--levels", "policy", "--loss", "loss", "--weight", "exposure", "--within", "1"];
        _scratch.Write("in/year=2023/part.csv", rows);
        _scratch.Write("in/year=2024/part.csv", rows);

        Assert.Equal(["duplicate-files"], CodesOf([_scratch["in"], .. job]));
        Assert.Empty(CodesOf([_scratch["in"], .. job, "--period", "year"]));
    }

    [Fact]
    public void Amounts_beside_an_unused_exposure_draw_a_finding()
    {
        Assert.Equal(["unused-weight"], Codes(s_small.Rows(), ClaimsBook.Job[..6]));
        Assert.Contains("each row has weight 1", Tool.Run(["rate", _scratch["book.csv"], .. ClaimsBook.Job[..6]]).Out);
    }

    [Fact]
    public void A_renewal_without_exposure_in_another_class_is_a_change()
    {
        ClaimRow last = s_small.Rows().First(row => row.Year == 2020);
        IEnumerable<ClaimRow> rows = s_small.Rows().Append(new ClaimRow("Other", last.Policy, 2025, 0, 0, 0));

        Assert.Equal(["parent-change"], Codes(rows, ClaimsBook.Job));
        Assert.Contains($"'{last.Policy}' is under class '{last.Class}' in", File.ReadAllText(_scratch["out/run.json"]));
    }

    [Fact]
    public void At_most_one_clean_book_in_fifty_draws_a_finding()
    {
        const int Books = 600;
        var random = new Random(7);
        List<string> alarms = [];
        for (int seed = 0; seed < Books; seed++)
        {
            var book = new ClaimsBook(seed, Pick(20, 60, 200, 1000), Pick(2, 3, 5, 10, 24), Pick(0.03, 0.1, 0.3, 5))
            {
                Skew = Pick(0, 1, 1.5, 2),
                Growth = Pick(0, 0, 0.08),
                SizeSpread = Pick(0, 0.5, 1.5),
            };
            string path = _scratch.Write("book.csv", ClaimsBook.Csv(book.Rows()));
            ToolRun run = Tool.Run(["rate", path, .. ClaimsBook.Job, "--fail-on", "any", "--allow", "between-zero,within-zero"]);
            if (run.ExitCode != 0)
            {
                alarms.Add($"{book}: {run.Error}");
            }
        }

        Assert.True(alarms.Count <= Books / 50, string.Join('\n', alarms));

        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
    }

    private static Func<List<ClaimRow>, IEnumerable<ClaimRow>> Losses(Func<ClaimRow, double> factor) =>
        rows => rows.Select(row => row with { Loss = row.Loss * factor(row) });

    private string[] Codes(IEnumerable<ClaimRow> rows, string[] job) =>
        CodesOf([_scratch.Write("book.csv", ClaimsBook.Csv(rows)), .. job]);

    private string[] CodesOf(string[] job)
    {
        Tool.Run(["rate", .. job, "--out", _scratch["out"], "--no-sync"]).Succeeded();
        JsonArray findings = JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!["findings"]!.AsArray();
        return [.. findings.Select(finding => (string)finding!["code"]!).Where(s_codes.Contains)];
    }
}
