using System.Globalization;
using Credibility.Tests.Support;
using Credibility.Tests.Workbooks;

namespace Credibility.Tests.Wide;

public sealed class WideTests : IDisposable
{
    private const string Patterns = "--levels state --ratio ratio.* --weight weight.*";
    private const string Header = "state,ratio.1,ratio.2,ratio.3,weight.3,weight.1,weight.2\n";

    private readonly Scratch _scratch = new();
    private int _runs;

    public void Dispose() => _scratch.Dispose();

    // The premiums are those of cm() in actuar 3.3.2.
    [Theory]
    [InlineData("--levels state --ratio ratio.*", 2044.04099261, 1602.23293717)]
    [InlineData(Patterns, 2055.16535006, 1603.28540446)]
    [InlineData(
        "--levels cohort,state --ratio ratio.* --weight weight.* --estimator buhlmann-gisler", 2049.73255577, 1587.09672082)]
    [InlineData(Patterns + " --model regression --period quarter --estimator barycenter", 2456.51916294, 1697.87120583)]
    public void HachemeistersWideTableGivesActuarsPremiums(string options, double first, double last)
    {
        string folder = Rate(Tool.Sample("hachemeister-wide.csv"), options);
        List<object?[]> rows = Duck.Query($"select premium from {Duck.Quote($"{folder}/premiums.csv")} order by state");
        Close.To([first, last], [(double)rows[0][0]!, (double)rows[^1][0]!]);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --period t --from 2 --to 6")]
    [InlineData(" --period t --model regression --estimator barycenter")]
    [InlineData(" --period t --model evolutionary")]
    public void AWideBookOfManyBatchesGivesThePremiumsOfItsLongForm(string options)
    {
        const string Rows = """
            select 'a rather long policy number ' || i as risk, t, 1 + (i * 7 + t * 3) % 5 as w,
                (i % 13 + (i * t * 31) % 17 + t * (i % 3))::double as x
            from range(5000) a(i), range(1, 8) b(t) where (i + t) % 11 > 0
            """;
        string columns = string.Join(", ", Enumerable.Range(1, 7).Select(
            t => $"max(x) filter (t = {t}) as x_{t}, max(w) filter (t = {8 - t}) as W_{8 - t}"));
        string wide = Duck.WriteParquet(
            _scratch["wide.parquet"], $"select risk, {columns} from ({Rows}) group by risk order by risk", "row_group_size 2048");
        string expected = Rate(Duck.WriteParquet(_scratch["long.parquet"], Rows), "--levels risk --loss x --weight w" + options);
        Close.To(Premiums(expected), Premiums(Rate(wide, "--levels risk --loss x_* --weight w_*" + options)), 1e-6);
    }

    [Fact]
    public void AWorkbookMayBeWideAndItsSuffixesMayBeQuarters()
    {
        string book = new Xlsx().Sheet("Notes", [["state"], [1]]).Sheet(
            "Data", [["Title"], ["state", "2023Q4 x", "2024Q1 x", "2024Q2 x"], ["a", 99, 1, 3], ["b", 99, 11, 13]])
            .Save(_scratch["book.xlsx"]);
        string folder = Rate(book, "--levels state --ratio *x --period quarter --from 2024Q1");

        // The within variance is 2 and the between variance 49, so z is 0.98.
        Close.To([2.1, 11.9], Premiums(folder));
    }

    [Fact]
    public void FaultsAreReportedInTheFilesOwnRowAndColumn()
    {
        string book = _scratch.Write("book.csv", Header + "a,1,2,,,1,1\nb,5,7,oops,1,1,1\nc,3,4,5,1,-1,1\n");
        Run(book, Patterns).Failed(3, "row 2, column 'ratio.3'", "'oops'");

        // The second run takes the rejected rows from the state.
        for (int night = 0; night < 2; night++)
        {
            string folder = Rate(book, $"{Patterns} --on-invalid skip --state {_scratch["state"]}");
            Assert.Equal(
                [$"{book},2,text that is not a number in column 'ratio.3'", $"{book},3,negative weight in column 'weight.1'"],
                File.ReadLines($"{folder}/rejected.csv").Skip(1));
        }
    }

    [Theory]
    [InlineData("state,ratio.1,ratio.2,weight.1", Patterns, "'ratio.2' but no 'weight.2'")]
    [InlineData("state,ratio.1,weight.1,weight.2", Patterns, "'weight.2' but no 'ratio.2'")]
    [InlineData("state,ratio.1,RATIO.1,weight.1", Patterns, "two columns named")]
    [InlineData("state,loss,weight.1,weight.2", "--levels state --loss loss --weight weight.*", "'loss' is one column")]
    public void ColumnsThatDoNotPairUpAreRefused(string header, string options, string problem) =>
        Run(_scratch.Write("book.csv", header + "\na,1,2,3\n"), options).Failed(3, problem);

    [Fact]
    public void AColumnWithAStarInItsNameWins()
    {
        string book = _scratch.Write("book.csv", "state,x*,x1\na,1,0\na,3,0\nb,11,0\nb,13,0\n");
        Close.To([2.1, 11.9], Premiums(Rate(book, "--levels state --ratio x*")));
    }

    [Fact]
    public void ATotalAmongThePeriodsDrawsAWarning()
    {
        string book = _scratch.Write("book.csv", "state,x.1,x.2,x.all\na,1,3,4\nb,11,13,24\n");
        ToolRun run = Run(book, "--levels state --ratio x.*").Succeeded();
        Assert.Contains("'x.all'", run.Out + run.Error, StringComparison.Ordinal);
    }

    private static ToolRun Run(string input, string options) => Tool.Run(["rate", input, .. options.Split(' ')]);

    private static double[] Premiums(string folder) =>
    [
        .. Duck.Query($"select premium from {Duck.Quote($"{folder}/premiums.csv")}")
            .Select(row => Convert.ToDouble(row[0], CultureInfo.InvariantCulture)),
    ];

    private string Rate(string input, string options)
    {
        string folder = _scratch[$"out{_runs++}"];
        Run(input, $"{options} --format csv --out {folder}").Succeeded();
        return folder;
    }
}
