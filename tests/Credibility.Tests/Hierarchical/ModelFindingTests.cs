using System.Text;
using Credibility.Core;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Credibility.Tests.Hierarchical;

/// <summary>Books that a model's assumptions do not fit, and clean ones that must pass.</summary>
public sealed class ModelFindingTests : IDisposable
{
    private const string Risks = "--levels risk --period year --weight exposure --loss ", Poisson = " --within poisson";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Risks + "loss" + Poisson)]
    [InlineData(Risks + "loss" + Poisson + " --stein")]
    [InlineData(Risks + "loss" + Poisson + " --max-k 0.000001")]
    [InlineData(Risks + "loss" + Poisson + " --variance-floor 1")]
    [InlineData(Risks + "loss" + Poisson + " --model evolutionary")]
    [InlineData(Risks + "loss" + Poisson + " --to 2021")]
    [InlineData(Risks + "millions" + Poisson)]
    [InlineData("--levels risk,band --weight exposure --loss loss --model crossed" + Poisson)]
    [InlineData("--levels risk,year --weight exposure --loss loss --model crossed" + Poisson)]
    [InlineData(Risks + "loss --model compound --claims loss --frequency-within poisson")]
    [InlineData(Risks + "loss --model conjugate --family poisson --alpha 2 --beta 0.001")]
    [InlineData(Risks + "loss --model conjugate --family poisson --to 2021")]
    [InlineData(Risks + "loss --model limited-fluctuation --claims loss")]
    public void PoissonOnAmountsIsFound(string options) => Assert.Contains("[dispersion]", Warnings(Book(1), options));

    [Theory]
    [InlineData(Risks + "claims" + Poisson)]
    [InlineData(Risks + "clustered" + Poisson)]
    [InlineData(Risks + "claims" + Poisson + " --to 2021")]
    [InlineData(Risks + "claims" + Poisson + " --model evolutionary")]
    [InlineData("--levels risk,band --weight exposure --loss claims --model crossed" + Poisson)]
    [InlineData(Risks + "loss --model compound --claims claims --frequency-within poisson")]
    [InlineData(Risks + "clustered --model conjugate --family poisson --alpha 2 --beta 2")]
    [InlineData(Risks + "loss --model limited-fluctuation --claims claims")]
    public void CountsPass(string options) => Assert.All(
        Enumerable.Range(1, 5), seed => Assert.DoesNotContain("[dispersion]", Warnings(Book(seed), options)));

    [Fact]
    public void LossRatiosOfOneYearAreNotTakenForCounts() => Assert.Contains(
        "have none", Warnings(Book(1), "--levels risk --period year --to 2021 --weight premium --loss loss" + Poisson));

    [Theory]
    [InlineData("log")]
    [InlineData("0.5")]
    public void ATransformThatUnderchargesSmallRisksIsFound(string transform)
    {
        // Both sizes have the true means 90, 100 and 110.
        var rows = new StringBuilder("risk,year,exposure,loss\n");
        (int, int)[] risks = [(1, 90), (1, 100), (1, 110), (100, 90), (100, 100), (100, 110)];
        foreach ((int weight, int mean) in risks)
        {
            for (int year = 0; year < 20; year++)
            {
                double swing = (year % 2 == 0 ? -0.9 : 0.9) / Math.Sqrt(weight);
                rows.Append(Invariant($"{weight}-{mean},{year},{weight},{weight * mean * (1 + swing)}\n"));
            }
        }

        ToolRun run = Run(rows.ToString(), Risks + "loss --transform " + transform).Succeeded();

        Assert.Matches(@"The 3 risks with a weight under .*\[size-bias\]", run.Error);
        Assert.Contains("premiums / losses", run.Out);
    }

    [Fact]
    public void ATransformOfRowsThatVaryAlikePasses() => Assert.All(
        Enumerable.Range(1, 20),
        seed => Assert.DoesNotContain("[size-bias]", Warnings(Book(seed), Risks + "even --transform log")));

    [Theory]
    [InlineData("", "--estimator reml;--cap;--model compound", "")]
    [InlineData(" --estimator reml", "--cap;--model compound", "--estimator")]
    [InlineData(" --cap 100", "--estimator reml", "--cap")]
    [InlineData(" --model regression --estimator reml", "--cap", "--estimator")]
    [InlineData(" --model conjugate --family gamma", "--model hierarchical", "")]
    public void AVarianceOfZeroComesWithWhatToTry(string options, string offered, string withheld)
    {
        const string Alike = "risk,year,exposure,loss\nA,1,1,1\nA,2,1,9\nA,3,1,2\nB,1,1,2\nB,2,1,9\nB,3,1,1\n";
        string warning = Assert.Single(
            Warnings(Alike, Risks + "loss" + options).Split('\n'), line => line.Contains("[between-zero]"));

        Assert.All(offered.Split(';'), step => Assert.Contains(step, warning));
        Assert.All(withheld.Split(';', StringSplitOptions.RemoveEmptyEntries), step => Assert.DoesNotContain(step, warning));
    }

    [Fact]
    public void EveryCodeIsInTheManual()
    {
        string page = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "docs/reference/model-findings.md"));

        Assert.All(typeof(ModelCodes).GetFields(), code => Assert.Contains($"| `{code.GetValue(null)}` |", page));
    }

    [Theory]
    [InlineData("wieght", "weight")]
    [InlineData("yaer", "year")]
    [InlineData("yr", "year")]
    [InlineData("loss", "Paid Loss")]
    [InlineData("region_code", "region")]
    [InlineData("exposure", null)]
    [InlineData("state", null)]
    [InlineData("id", null)]
    [InlineData("", null)]
    public void OnlyANearNameIsSuggested(string typed, string? meant) =>
        Assert.Equal(meant, Spelling.Nearest(typed, ["weight", "year", "Paid Loss", "region", "x"]));

    /// <summary>Rare, skewed claims. "clustered" comes in pairs, and "even" varies alike whatever the exposure.</summary>
    private static string Book(int seed)
    {
        var random = new Random(seed);
        var rows = new StringBuilder("risk,band,year,exposure,premium,claims,clustered,loss,millions,even\n");
        for (int risk = 0; risk < 150; risk++)
        {
            double exposure = LogNormal.Sample(random, 0, 1), level = Gamma.Sample(random, 4, 4);
            for (int year = 2021; year <= 2024; year++)
            {
                int claims = MathNet.Numerics.Distributions.Poisson.Sample(random, 0.2 * level * exposure);
                double loss = Enumerable.Range(0, claims).Sum(_ => LogNormal.Sample(random, 7, 1));
                double even = exposure * level * LogNormal.Sample(random, 0, 1), millions = exposure * (1 + (loss / 1e6));
                rows.Append(Invariant($"{risk},{year % 2},{year},{exposure},{500 * exposure},{claims},{2 * claims},"));
                rows.Append(Invariant($"{loss},{millions},{even}\n"));
            }
        }

        return rows.ToString();
    }

    private string Warnings(string rows, string options) => Run(rows, options).Succeeded().Error;

    private ToolRun Run(string rows, string options) =>
        Tool.Run(["rate", _scratch.Write("book.csv", rows), "--out", _scratch["out"], .. options.Split(' ')]);
}
