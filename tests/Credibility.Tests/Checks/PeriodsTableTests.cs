using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Tests.Stored;
using Credibility.Tests.Support;

namespace Credibility.Tests.Checks;

public sealed class PeriodsTableTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--threads 1")]
    [InlineData("--threads 3 --cap 3000")]
    [InlineData("--sum-periods")]
    [InlineData("--model regression --from 2020")]
    public void It_has_the_sums_of_the_used_rows(string options)
    {
        List<ClaimRow> rows = new ClaimsBook(Seed: 5, Risks: 6000).Rows();
        rows.InsertRange(9000, [new ClaimRow("C1", "Idle", 2021, 0, 0, 0), new ClaimRow("C1", "Idle", 2030, 0, 0, 0)]);
        string[][] table = Periods(ClaimsBook.Csv(rows), [.. ClaimsBook.Job, .. options.Split(' ')]);

        int first = options.Contains("--from", StringComparison.Ordinal) ? 2020 : 2019;
        IGrouping<int, ClaimRow>[] years =
            [.. rows.Where(row => row.Exposure > 0 && row.Year >= first).GroupBy(row => row.Year).OrderBy(year => year.Key)];
        Assert.Equal(["period", "rows", "weight", "loss", "ratio"], table[0]);
        Assert.Equal(years.Length, table.Length - 1);
        foreach ((IGrouping<int, ClaimRow> year, string[] cells) in years.Zip(table.Skip(1)))
        {
            (double weight, double loss) = (year.Sum(row => row.Exposure), year.Sum(row => row.Loss));
            double[] expected = [year.Key, year.Count(), weight, loss, loss / weight];
            Assert.All(
                expected.Zip(cells),
                cell => Assert.Equal(1, double.Parse(cell.Second, CultureInfo.InvariantCulture) / cell.First, 12));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(10)]
    [InlineData(12)]
    public void A_sorted_panel_has_the_same_sums(int years)
    {
        const int Risks = 3001;
        IEnumerable<string> rows = Enumerable.Range(0, Risks * years).Select(i => $"{i / years},{i % years},{i % years + 1},2\n");

        string[][] table =
            Periods("k,y,x,w\n" + string.Concat(rows), ["--levels", "k", "--period", "y", "--ratio", "x", "--weight", "w"]);

        Assert.Equal(
            Enumerable.Range(0, years).Select(year => $"{year},{Risks},{2 * Risks},{2 * Risks * (year + 1)},{year + 1}"),
            table.Skip(1).Select(cells => string.Join(',', cells)));
    }

    [Fact]
    public void A_blank_unreadable_or_ambiguous_period_stays_used_under_a_null_one()
    {
        string[][] table = Periods(
            "k,when,x,w\na,2024Q1,1,2\na,,2,1\nb,2024Q2,3,1\nb,soon,5,4\nb,01/02/2024,1,1\na,2024Q1,4,1\n",
            ["--levels", "k", "--period", "when", "--ratio", "x", "--weight", "w"]);

        Assert.Equal(["2024-01-01,2,3,6,2", "2024-04-01,1,1,3,3", ",3,6,23"], table.Skip(1).Select(Join));

        static string Join(string[] cells) => string.Join(',', cells[0] == "" ? cells[..4] : cells);
    }

    [Fact]
    public void Each_measure_has_its_own_columns()
    {
        string[][] table = Periods(
            "k,y,fire,theft,wf,wt\na,1,1,2,1,2\na,2,3,,1,\nb,1,2,4,1,2\nb,2,5,1,3,1\na,3,1,1,1,1\nb,3,2,3,1,1\n",
            ["--model", "multivariate", "--levels", "k", "--period", "y", "--loss", "fire,theft", "--weight", "wf,wt"]);

        Assert.Equal(
            "period,rows,weight_fire,loss_fire,ratio_fire,weight_theft,loss_theft,ratio_theft", string.Join(',', table[0]));
        Assert.Equal("2,2,4,8,2,1,1,1", string.Join(',', table[2]));
    }

    [Fact]
    public void A_period_of_a_type_that_is_no_number_is_null()
    {
        string book = _scratch["book.parquet"];
        Duck.Query($"copy (select i % 3 as k, uuid() as y, i as x from range(9) t(i)) to '{book}'");

        Tool.Run("rate", book, "--levels", "k", "--period", "y", "--ratio", "x", "--out", _scratch["out"], "--format", "csv")
            .Succeeded();

        Assert.Equal(["", "9", "9", "36", "4"], CsvRun.Cells(_scratch["out"], "periods")[1]);
    }

    [Fact]
    public void Continuous_time_has_a_note_in_its_place()
    {
        string book = _scratch.Write(
            "book.csv", "k,t,x\n" + string.Concat(Enumerable.Range(0, 50_000).Select(i => $"{i % 7},{i},{i % 5}\n")));

        ToolRun run =
            Tool.Run("rate", book, "--levels", "k", "--period", "t", "--ratio", "x", "--out", _scratch["out"]).Succeeded();

        Assert.Contains("note: 't' has over 40,000 values", run.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_scratch["out/periods"]));
    }

    [Fact]
    public void A_state_of_the_first_release_opens_with_a_note_that_is_no_finding()
    {
        string sample = StoredFiles.At("models-1", "evolutionary");
        StoredFiles.CopyState(
            Path.Combine(sample, "state"), _scratch["state"], name => StoredFiles.At("models-1", "books", name));
        string[] job =
            ["rate", "--job", Path.Combine(sample, "job.toml"), "--state", _scratch["state"], "--out", _scratch["out"]];

        // The second night's state is of this release, and still lacks the sums.
        for (int night = 1; night <= 2; night++)
        {
            Assert.Contains("note: The state holds rows", Tool.Run(job).Succeeded().Error, StringComparison.Ordinal);
            JsonNode record = JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!;
            Assert.Equal(night, (int)record["state"]!["files_known"]!);
            Assert.DoesNotContain("state", record["findings"]!.ToJsonString(), StringComparison.Ordinal);
            Assert.False(Directory.Exists(_scratch["out/periods"]));
        }
    }

    private string[][] Periods(string book, string[] job)
    {
        Tool.Run(["rate", _scratch.Write("book.csv", book), .. job, "--out", _scratch["out"], "--format", "csv"]).Succeeded();
        return CsvRun.Cells(_scratch["out"], "periods");
    }
}
