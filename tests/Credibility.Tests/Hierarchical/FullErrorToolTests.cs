using System.Globalization;
using Credibility.Tests.Support;
using static System.FormattableString;

namespace Credibility.Tests.Hierarchical;

/// <summary><c>--full-mse</c>, and the note on few nodes, as a user meets them.</summary>
public sealed class FullErrorToolTests : IDisposable
{
    private const string Note = "mse is too small";
    private const string Weighted = "--ratio ratio --weight weight", Risks = "--levels risk " + Weighted;

    private readonly Scratch _scratch = new();
    private readonly TreeBook _book = TreeBook.Ragged(seed: 3, depth: 2, top: 6);

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Risks, "Add --full-mse")]
    [InlineData(Risks + " --full-mse", "Use full_mse")]
    [InlineData(Risks + " --transform log", "lower bound")]
    [InlineData(Risks + " --model regression --period year", "'risk'")]
    [InlineData(Risks + " --model evolutionary --period year", "'risk'")]
    [InlineData(Risks + " --model evolutionary --period year --slope", "'risk'")]
    [InlineData(Risks + " --model evolutionary --period year --pool", "'risk'")]
    [InlineData(Risks + " --model compound --claims claims", "Add --full-mse")]
    [InlineData(Risks + " --model conjugate --family normal", "'risk'")]
    [InlineData(Risks + " --model glm --factors year", "'risk'")]
    [InlineData("--model crossed --levels group,year " + Weighted, "'year'")]
    [InlineData("--model multivariate --levels risk --ratio ratio,claims", "'risk'")]
    [InlineData("--model semilinear --levels risk --ratio ratio", "'risk'")]
    [InlineData("--model distribution --levels risk --ratio ratio", "Add --full-mse")]
    public void Few_nodes_draw_a_note_but_not_on_frozen_parameters(string options, string phrase)
    {
        CsvRun run = Rate(options);
        CsvRun frozen = Rate($"{options.Replace(" --full-mse", "")} --parameters {run.ParametersPath}", "frozen");

        string note = Assert.Single(run.Run.Out.Split("\n\n"), part => part.StartsWith(Note, StringComparison.Ordinal));
        Assert.Contains(Note, File.ReadAllText(Path.Combine(run.Folder, "report.html")), StringComparison.Ordinal);
        Assert.Contains(phrase, note, StringComparison.Ordinal);
        Assert.DoesNotContain(Note, frozen.Run.Out, StringComparison.Ordinal);
        Assert.DoesNotContain("was not used", frozen.Run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Risks + " --transform log", "--transform")]
    [InlineData(Risks + " --variance-floor 1", "--variance-floor")]
    [InlineData(Risks + " --model regression --period year", "regression")]
    [InlineData("--model semilinear --levels risk --ratio ratio", "semilinear")]
    [InlineData("--model distribution --second-moments --levels risk --ratio ratio", "--second-moments")]
    public void Is_refused_by_name_elsewhere(string options, string name) =>
        Tool.Run(["rate", Input(), "--full-mse", .. options.Split(' ')]).Failed(2, "--full-mse", name);

    [Theory]
    [InlineData("region,class,risk", "mse is too small, mainly for groups: it takes the variances as known, but they rest on")]
    [InlineData("risk", null)]
    public void A_level_with_many_nodes_is_not_named(string levels, string? note)
    {
        Tool.Run("generate", "--risks", "2000", "--periods", "3", "--out", _scratch["many.csv"]).Succeeded();

        string told = Tool.Run(["rate", _scratch["many.csv"], "--levels", levels, .. Weighted.Split(' ')]).Succeeded().Out;

        Assert.Equal(note is not null, told.Contains(note ?? Note, StringComparison.Ordinal));
        Assert.DoesNotContain("of 'risk'", told, StringComparison.Ordinal);
    }

    [Fact]
    public void Frozen_parameters_say_that_nothing_is_counted()
    {
        const string Job = Risks + " --full-mse", Said = "full_mse is as small as mse";
        CsvRun free = Rate(Job), frozen = Rate($"{Job} --parameters {free.ParametersPath}", "frozen");

        Assert.DoesNotContain(Said, free.Run.Out, StringComparison.Ordinal);
        Assert.Contains(Said, frozen.Run.Out, StringComparison.Ordinal);
        Assert.Contains(Said, File.ReadAllText(Path.Combine(frozen.Folder, "report.html")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(4, true)]
    [InlineData(5, false)]
    public void A_prior_that_bounds_a_variance_is_stated(int groups, bool isStated)
    {
        string book = _scratch.Write("few.csv", "group,risk,ratio\n" + string.Concat(
            Enumerable.Range(0, groups * 9).Select(row => $"{row / 9},{row / 3},{(row / 3) + (row * row % 7)}\n")));

        string told = Tool.Run("rate", book, "--levels", "group,risk", "--ratio", "ratio", "--full-mse").Succeeded().Out;

        Assert.Equal(isStated, told.Contains("prior falls off above", StringComparison.Ordinal));
    }

    [Fact]
    public void Predict_counts_the_variances_that_a_new_risk_adds()
    {
        CsvRun run = Rate($"--levels group,risk {Weighted} --within 4 --prior tariff --power 2 --full-mse");
        string list = _scratch.Write("list.csv", "group,risk,tariff\n0,0,3\n0,999,3\n99,999,3\n");

        Tool.Run("predict", run.Folder, list, "--out", _scratch["quotes.csv"]).Succeeded();

        (double, double)[] expected = FullErrorOracle.Moments(_book, [[0, 0], [0, -1], [-1, -1]], 4, [null, null], prior: null);
        string[][] quotes = CsvRun.Cells(_scratch.Root, "quotes");
        for (int row = 0; row < expected.Length; row++)
        {
            Dictionary<string, double> quote = CsvRun.Figures(quotes[0], quotes[row + 1]);
            Close.To(9 * expected[row].About(quote["factor"]), quote["full_mse"], 1e-3);
        }

        string told = Tool.Run("explain", run.Folder, "0", "0").Succeeded().Out;
        Assert.Contains("full error", told, StringComparison.Ordinal);
    }

    [Fact]
    public void Distribution_has_the_hierarchical_models()
    {
        const string Job = "--levels group,risk --ratio ratio --full-mse";
        CsvRun plain = Rate(Job), distribution = Rate($"{Job} --model distribution", "other");

        Close.To(Numbers(plain, "full_mse"), Numbers(distribution, "full_mse"), 1e-8);
        Close.To(Numbers(plain, "full_mse", "groups"), Numbers(distribution, "full_mse", "groups"), 1e-8);
    }

    [Fact]
    public void Compound_multiplies_its_parts()
    {
        const string Job = "--model compound --levels group,risk --claims claims --full-mse " + Weighted;
        CsvRun free = Rate(Job), frozen = Rate($"{Job} --parameters {free.ParametersPath}", "frozen");

        foreach (string table in (string[])["premiums", "groups"])
        {
            Close.To(Numbers(frozen, "mse", table), Numbers(frozen, "full_mse", table), 1e-9);
            Assert.True(Numbers(free, "full_mse", table).Sum() > Numbers(free, "mse", table).Sum());
        }
    }

    private static double[] Numbers(CsvRun run, string column, string table = "premiums") =>
        Array.ConvertAll(run.Texts(column, table), text => double.Parse(text, CultureInfo.InvariantCulture));

    private string Input() => _scratch.Write("book.csv", "group,risk,year,weight,ratio,claims,tariff\n" + string.Concat(
        _book.Rows.GroupBy(row => row.Path[1]).SelectMany(rows => rows.Select((row, year) => Invariant(
            $"{row.Path[0]},{row.Path[1]},{2020 + year},{row.Weight:R},{row.Ratio:R},{1 + (int)row.Weight % 4},1\n")))));

    private CsvRun Rate(string options, string folder = "out") => new(
        Tool.Run(["rate", Input(), .. options.Split(' '), "--format", "csv", "--out", _scratch[folder]]).Succeeded(),
        _scratch[folder]);
}
