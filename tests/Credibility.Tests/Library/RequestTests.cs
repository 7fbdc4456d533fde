using System.Text.RegularExpressions;
using Credibility.Batch;
using Credibility.Tests.Support;

namespace Credibility.Tests.Library;

public sealed class RequestTests : IDisposable
{
    private const string Columns = "--levels risk --ratio ratio ";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // With K = 1 / 0.5 and two rows each, z is a half.
    [Fact]
    public void Options_may_be_numbers_lists_dates_and_switches()
    {
        DateOnly old = new(2019, 1, 1), recent = new(2020, 1, 1);
        RatingResult result = RatingEngine.Run(new RatingRequest
        {
            Table = Book(["b", "a", "a", "b", "b"], [8, 2, double.NaN, 4, 100])
                .Add("day", new[] { recent, recent, recent, recent, old }),
            Options =
            {
                ["levels"] = new[] { "risk" }, ["ratio"] = "ratio", ["mean"] = 3m, ["within"] = 1, ["between"] = new[] { 0.5 },
                ["period"] = "day", ["from"] = recent, ["missing-as-zero"] = true, ["sum-periods"] = false,
            },
        });

        Assert.Equal(["a", "b"], result.Premiums.GetTexts("risk"));
        Close.To([2, 4.5], result.Premiums.GetNumbers("premium"));
        Assert.Equal((5, 4, 1), (result.RowsRead, result.RowsUsed, result.RowsOutsideWindow));
    }

    [Fact]
    public void Keys_keep_their_types_and_are_null_beneath_a_group()
    {
        DateOnly day = new(1960, 2, 29);
        InputTable book = new InputTable().Add("start", new[] { day, day }).Add("class", new[] { long.MinValue, long.MinValue })
            .Add("risk", new[] { 2, -1 }).Add("ratio", new[] { 1.0, 3 });

        RatingResult result = book.Rate("--levels start,class,risk --ratio ratio --within 1 --between 1,1,1");

        Assert.Equal([-1, 2], result.Premiums.GetIntegers("RISK"));
        Assert.Equal([day, day], result.Groups.GetDates("start"));
        Assert.Equal([null, long.MinValue], result.Groups.GetIntegers("class"));
        Assert.Equal([null, "-9223372036854775808"], result.Groups.GetTexts("class"));
        Assert.Contains("Int64", Assert.Throws<ArgumentException>(() => result.Groups.GetDates("class")).Message);
        Assert.Contains("'premium'", Assert.Throws<ArgumentException>(() => result.Groups.GetNumbers("premum")).Message);
    }

    [Fact]
    public void Invalid_rows_stop_the_run_or_are_listed()
    {
        InputTable book = Book(["a", "a", null, "b", "b", "", "b"], [1, 2, 3, 4, 6, 1, double.NaN]);

        Fails(RatingFailure.Input, "the input table, row 3", () => book.Rate(Columns));
        RatingResult result = book.Rate(Columns + "--on-invalid skip");

        Assert.Equal([3.0, 6, 7], result.Rejected.GetNumbers("row"));
        Assert.Equal((4, 3), (result.RowsUsed, result.RowsRejected));
        Assert.Contains(result.Warnings, warning => warning.Contains("'rejected'"));
    }

    [Fact]
    public void Each_failure_has_its_kind_and_names_its_place()
    {
        InputTable book = Book(["a", "a", "b", "b"], [1, 2, 4, 6]).Add("day", new DateOnly[4]);

        Fails(RatingFailure.Usage, "The nearest is 'weight'", () => book.Rate(Columns + "--wieght w"));
        Fails(RatingFailure.Usage, "has no column 'w'", () => book.Rate(Columns + "--weight w"));
        Fails(RatingFailure.Usage, "is a switch", () => book.Rate(Columns + "--missing-as-zero false"));
        Fails(RatingFailure.Usage, "cannot be used with a Table", () => book.Rate(Columns + $"--state {_scratch["state"]}"));
        Fails(RatingFailure.Usage, "not both", () => RatingEngine.Run(new() { Table = book, Inputs = { "book.csv" } }));
        Fails(RatingFailure.Usage, "not DateTime", () => RatingEngine.Run(new() { Options = { ["to"] = DateTime.MinValue } }));
        Fails(RatingFailure.Usage, "Name an input", () => RatingEngine.Run(new()));
        Fails(RatingFailure.Input, "holds dates", () => book.Rate(Columns + "--weight day"));
        Fails(RatingFailure.Input, "has no rows", () => new InputTable().Rate(Columns));
        Fails(RatingFailure.Input, "row 2: 'risk' has half", () => Book(["a", "\ud800"], [1, 2]).Rate(Columns));
        Fails(RatingFailure.Input, "row 1: 'risk' is longer", () => Book([new string('x', 4097)], [1]).Rate(Columns));
        Fails(RatingFailure.Input, "absent.csv", () =>
            RatingEngine.Run(new RatingRequest { Inputs = { _scratch["absent.csv"] } }.With(Columns)));
        Fails(RatingFailure.Model, "within", () => Book(["a", "b"], [1, 2]).Rate(Columns));
    }

    [Fact]
    public void A_table_refuses_a_column_of_another_length_or_a_taken_name()
    {
        InputTable book = Book(["a", "b"], [1, 2]);

        Assert.Contains("has 3 values", Assert.Throws<ArgumentException>(() => book.Add("weight", new double[3])).Message);
        Assert.Contains("already", Assert.Throws<ArgumentException>(() => book.Add(" Risk", new int[2])).Message);
    }

    [Fact]
    public void An_empty_list_takes_an_option_out_of_the_job_file()
    {
        string job = _scratch.Write("job.toml", "levels = 'risk'\nratio = 'ratio'\nout = 'results'\nstate = 'state'\n");

        RatingResult result = RatingEngine.Run(new()
        {
            JobFile = job,
            Table = Book(["a", "a", "b", "b"], [1, 3, 5, 7]),
            Options = { ["out"] = Array.Empty<string>(), ["state"] = Array.Empty<string>() },
        });

        // The variances are 2 within and 8 - 2 / 2 between, so z is 7 / 8.
        Close.To([2.25, 5.75], result.Premiums.GetNumbers("premium"));
        Assert.Equal([job], Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public void A_result_without_tables_says_so()
    {
        RatingResult result = RatingEngine.Run(new() { JobFile = Tool.Sample("hachemeister.toml"), ReturnTables = false });

        Assert.Equal(5, result.Risks);
        Assert.Throws<InvalidOperationException>(() => result.Premiums);
    }

    [Fact]
    public void The_manual_shows_the_code_that_is_run_against_the_package()
    {
        string manual = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "docs/guides/library.md"));
        string sample = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "tests", "LibrarySample", "Program.cs"));
        MatchCollection examples = Regex.Matches(manual, "```csharp\n(.*?)```", RegexOptions.Singleline);

        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.Contains(example.Groups[1].Value, sample));
    }

    private static InputTable Book(string?[] risks, double[] ratios) => new InputTable().Add("risk", risks).Add("ratio", ratios);

    private static void Fails(RatingFailure kind, string phrase, Func<RatingResult> run)
    {
        RatingException error = Assert.Throws<RatingException>(run);
        Assert.Contains(phrase, error.Message);
        Assert.Equal(kind, error.Failure);
    }
}
