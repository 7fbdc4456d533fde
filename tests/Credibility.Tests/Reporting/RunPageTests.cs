using System.Text.RegularExpressions;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reporting;

public sealed class RunPageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("hachemeister.toml", "Credibility against exposure", "Premium against experience", "Where the variance lies")]
    [InlineData("trend.toml", "Trend lines by ", "Spread of slopes by ", "Where the variance lies")]
    [InlineData("perils.toml", "Premium against experience: ", "Uncertainty against exposure: ", "Where the variance lies: ")]
    public void The_result_columns_decide_the_charts(string job, params string[] charts)
    {
        string page = Rate("out", "--job", Tool.Sample(job));

        Assert.All(charts, chart => Assert.Contains("<h3>" + chart, page));
        Assert.DoesNotMatch("NaN|Infinity|href|src=|url\\(|<script|Changes from", page);
    }

    [Fact]
    public void Hachemeisters_page_has_the_published_figures()
    {
        string page = Rate("out", "--job", Tool.Sample("hachemeister.toml"));

        // Between is 89,639 and within 139,120,026; the median state has 19,895 claims.
        Assert.All([">174,047<", ">2,055.2<", ">1,443.0<", "state 92.8%", "chance 7.2%"], text => Assert.Contains(text, page));
        Assert.DoesNotContain("sample", page);
    }

    [Fact]
    public void A_large_book_is_sampled_alike_on_any_number_of_threads()
    {
        string book = _scratch["book.parquet"];
        Tool.Run("generate", "--risks", "100000", "--periods", "2", "--out", book).Succeeded();
        string[] job = [book, "--levels", "region,class,risk", "--ratio", "ratio", "--weight", "weight"];

        string page = Rate("one", [.. job, "--threads", "1"]);

        Assert.Equal(page, Rate("four", [.. job, "--threads", "4"]));
        Assert.Matches("sample of (3,9|4,0)\\d\\d risks", page);
        Assert.InRange(page.Length, 10_000, 200_000);
    }

    [SkippableFact]
    public void In_a_browser_keys_and_column_names_stay_text()
    {
        const string Key = "</td><script>document.title=1</script>&amp;", Column = "</text></svg><img src=x>";
        string book = _scratch.Write(
            "<b>.csv", $"{Column},<u>x\n{Key},1\n{Key},2\n<!--,5\n<!--,7\n<iframe>,11\n<iframe>,12\n");
        Rate("out", book, "--levels", Column, "--ratio", "<u>x");

        string document = Browser.Open(_scratch["out/report.html"]);

        Assert.Contains("<td>&lt;/td&gt;&lt;script&gt;document.title=1&lt;/script&gt;&amp;amp;</td>", document);
        Assert.Contains("<th>&lt;/text&gt;&lt;/svg&gt;&lt;img src=x&gt;</th>", document);
        Assert.Contains("<td>&lt;b&gt;.csv</td>", document);
        Assert.DoesNotMatch("<(script|img|iframe|b>|u>|!--)", document);
        Assert.Equal(5, Regex.Count(document, "role=\"img\""));
    }

    private string Rate(string folder, params string[] arguments)
    {
        Tool.Run(["rate", .. arguments, "--out", _scratch[folder]]).Succeeded();
        return File.ReadAllText(_scratch[$"{folder}/report.html"]);
    }
}
