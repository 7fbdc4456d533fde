using System.Globalization;
using System.Text.RegularExpressions;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Explaining;

public sealed partial class ExplainTests : IDisposable
{
    private const string Given = "--ratio x --weight w --mean 1 --within 2 --between 1,1";

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Models => ModelJobs.Names;

    private string Out => _scratch["results"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public void Every_model_is_explained_alike_from_either_format_and_its_sums_hold(string model)
    {
        string book = Duck.WriteParquet(_scratch["book.parquet"], ModelJobs.Book(400));
        string[] options = ModelJobs.Options(model);
        string levels = options[Array.IndexOf(options, "--levels") + 1];
        Tool.Run(["rate", book, .. options, "--out", Out]).Succeeded();
        Tool.Run(["rate", book, .. options, "--out", _scratch["csv"], "--format", "csv"]).Succeeded();
        string premium = model is "multivariate" or "measure tariffs" ? "premium_ratio" : "premium";
        foreach (string order in (string[])["asc", "desc"])
        {
            string[] row = Books.Lines($"""
                select {premium}::text, {levels} from {Books.Table(Out, "premiums")}
                where {premium} is not null order by observations {order}, 1 limit 1
                """)[0].Split('|');
            string text = Explain(row[1..]);
            Close.To(Parse(row[0]), Parse(Headline().Match(text).Groups[1].Value), 1e-5);
            Assert.Equal(text, Flat(Tool.Run(["explain", _scratch["csv"], .. row[1..]])));
            Assert.DoesNotContain("NaN", text, StringComparison.Ordinal);
            Assert.Equal(model != "limited fluctuation", text.Contains("standard error", StringComparison.Ordinal));
            Assert.Equal(
                model is "summed periods" or "glm" or "measure tariffs",
                text.Contains("multiplies the tariff", StringComparison.Ordinal));
            if (order == "desc")
            {
                Assert.Equal(
                    model is not ("transform" or "regression" or "multivariate" or "level and slope" or "compound"
                        or "semilinear" or "measure tariffs"),
                    Blend().IsMatch(text));
            }

            foreach (Match sum in Blend().Matches(text))
            {
                double[] figures = [.. sum.Groups["figure"].Captures.Select(figure => Parse(figure.Value))];
                Close.To(figures[^1], figures[..^1].Chunk(2).Sum(term => term[0] * term[1]) / 100, 1e-4);
            }
        }
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void A_chain_has_the_figures_worked_by_hand(string format)
    {
        // Each risk has z = 2/(2 + 2). North pools two, so its z is 1/(1 + 1) and its premium (3 + 1)/2.
        Rate($"{Given} --format {format}");
        string text = Explain("north", "a");
        Assert.StartsWith("The premium for region north, risk a is 3 per unit of exposure.", text, StringComparison.Ordinal);
        Assert.Contains("goes to the book: 50% × 3 + 50% × 1 = 2.", text, StringComparison.Ordinal);
        Assert.Contains("goes to region north: 50% × 4 + 50% × 2 = 3.", text, StringComparison.Ordinal);
        Assert.Equal(text, Explain("RISK=a", "region=north"));
        Assert.Equal(Explain("north", "b"), Explain("b"));
        Assert.StartsWith("The premium for region north is 2 ", Explain("north"), StringComparison.Ordinal);
        Assert.Contains("we have no experience. It takes the premium of region south", Explain("=new"), StringComparison.Ordinal);
        Assert.Contains(@"risk \u001B[31m a long red key", Explain("\e[31m a long red key"), StringComparison.Ordinal);
    }

    [Fact]
    public void Keys_that_name_no_single_row_get_help()
    {
        Rate(Given);
        Tool.Run("explain", Out, "a").Failed(2, "fits 2 rows", "region=north risk=a", "region=south risk=a");
        Tool.Run("explain", Out, "south", "b").Failed(2, "no risk or group south b", "region=north risk=b");
        Tool.Run("explain", Out, "zz").Failed(2, "The levels are region, risk", "One risk is");
        Tool.Run("explain", Out, "x", "y", "z").Failed(2, "at most one key for each level");
        Tool.Run("explain", Out).Failed(2, "RESULTS KEY");
        Tool.Run("explain", _scratch.Root, "a").Failed(2, "--out");
    }

    [Fact]
    public void Crossed_effects_are_added_to_the_collective()
    {
        // With two cells to a level and unit variances, an effect is 2/3 of the level's distance from the mean.
        string book = _scratch.Write("book.csv", "a,b,x\n1,1,14.5\n1,2,11.5\n2,1,8.5\n2,2,5.5\n");
        const string Job = "--model crossed --levels a,b --ratio x --mean 10 --within 1 --between 1,1";
        Tool.Run(["rate", book, "--out", Out, .. Job.Split(' ')]).Succeeded();
        Assert.Matches(@"gives 10 \+ 2(\.0+)? - 1(\.0+)? = 11", Explain("1", "2"));
        Assert.StartsWith("The premium for b 2 is 9", Explain("b=2"), StringComparison.Ordinal);
        Tool.Run("explain", Out, "2").Failed(2, "a=2", "b=2");
    }

    [Theory]
    [InlineData("3.5,0.25,3,floor,", "below the floor, so it is raised to 3.5.")]
    [InlineData("2,0.25,3,ceiling,", "above the ceiling, so it is lowered to 2.")]
    [InlineData("2.5,0.25,3,swing_up,2", "held at 2.5. The previous premium was 2, so the change is +25%.")]
    [InlineData("6,0.25,3,swing_down,8", "fall by more than the swing limit allows, so it is held at 6.")]
    [InlineData("6,0.25,3,,", "3 × 2 = 6. No limit binds.")]
    [InlineData("3,0.25,3,,", "No limit changes it.")]
    public void Limits_follow_the_indicated_premium(string figures, string phrase)
    {
        // The second run records the roles of the columns that limits add.
        Rate($"{Given} --format csv");
        Rate($"{Given} --format csv --floor 0.01 --previous {Out}");
        File.WriteAllText(
            Path.Join(Out, "premiums.csv"),
            "region,risk,observations,weight,mean,z,complement,premium,mse,indicated,limit,previous\n"
            + $"north,a,1,2,4,0.5,2,{figures}\n");
        string text = Explain("a");
        Assert.Contains("50% × 4 + 50% × 2 = 3. The standard error is 0.5.", text, StringComparison.Ordinal);
        Assert.Contains(phrase, text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void A_limited_and_rebalanced_run_is_explained(string format)
    {
        // North indicates 3 and 2 on equal weights, so a ceiling of 2.75 leaves 2.25 for the second.
        Rate($"{Given} --format {format} --ceiling 2.75 --rebalance region");
        Assert.Contains("above the ceiling, so it is lowered to 2.75", Explain("north", "a"), StringComparison.Ordinal);
        Assert.Contains("After the rebalancing, it becomes 2 × 1.125 = 2.25", Explain("b"), StringComparison.Ordinal);
        Assert.Contains("before any limits", Explain("north"), StringComparison.Ordinal);
    }

    private static double Parse(string figure) => double.Parse(figure, CultureInfo.InvariantCulture);

    private static string Flat(ToolRun run) => run.Succeeded().Out.ReplaceLineEndings(" ");

    [GeneratedRegex(@" is (-?[\d,]+(?:\.\d+)?)")]
    private static partial Regex Headline();

    [GeneratedRegex(@"(?:(?<figure>\S+)% × (?<figure>\S+) \+ )+(?<figure>\S+)% × (?<figure>\S+) = (?<figure>\S+)\. ")]
    private static partial Regex Blend();

    private string Explain(params string[] keys) => Flat(Tool.Run(["explain", Out, .. keys]));

    private void Rate(string options)
    {
        string book = _scratch.Write(
            "book.csv",
                "region,risk,x,w\nnorth,a,4,2\nnorth,b,2,2\nsouth,a,1,2\nsouth,=new,0,0\nsouth,\e[31m a long red key,1,2\n");
        Tool.Run(["rate", book, "--levels", "region,risk", "--out", Out, .. options.Split(' ')]).Succeeded();
    }
}
