using System.Text;
using Credibility.IO.Tables;
using Credibility.Pipeline.Checks.Keys;
using Credibility.Pipeline.Cluster;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Inspecting;

public sealed class DoubtfulKeyTests : IDisposable
{
    private const string Twins = "differ only in case";
    private const string Total = "looks like a total";
    private const string Rows = "region,risk,ratio,weight\nN,a,1,10\nN,a,2,10\nN,b,5,20\nS,c,7,10\nS,c,9,25\nS,d,3,25\n";

    private static readonly string[] s_job = ["--levels", "region,risk", "--ratio", "ratio", "--weight", "weight"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("N,A,1,1", "'A' and 'a' under region 'N'.")]
    [InlineData("n,z,1,1", "in 'region' differ only in case or outer spaces, and are rated apart: 'N' and 'n'.")]
    [InlineData("S,\"c \",1,1", "'c' and 'c ' under region 'S'")]
    [InlineData("S,c\u00a0,1,1", "'c' and 'c\u00a0'")]
    [InlineData("S,Zürich,1,1\nS,ZÜrich,1,1", "'ZÜrich' and 'Zürich'")]
    [InlineData("S,0123456789012345678x,1,1\nS,0123456789012345678X,1,1", "'0123456789012345678X' and '0123456789012345678x'")]
    [InlineData("N,A,1,1\nN,B,1,1\nS,D,1,1", ", and 2 more.")]
    [InlineData("S,A,1,1\nS,a b,1,1\nS,ab,1,1", null)]
    public void WarnsOfTwinsUnderOneParent(string rows, string? phrase) => AssertSays(Rate(rows).Succeeded(), Twins, phrase);

    [Theory]
    [InlineData("7|7.0", "how a number is written, and are rated apart: '7' and '7.0'")]
    [InlineData("7|007", "'007' and '7'")]
    [InlineData("7.00|7.0", "'7.0' and '7.00'")]
    [InlineData("100000|1e+05", "'100000' and '1e+05'")]
    [InlineData("12345678|1.2345678E7", "'1.2345678E7' and '12345678'")]
    [InlineData("00000000000000000042|42", "'00000000000000000042' and '42'")]
    [InlineData("1234567890123456|1234567890123456.0", "and '1234567890123456.0'")]
    [InlineData("Z\u00fcrich|Zu\u0308rich", "how accents are encoded")]
    [InlineData("Vi\u1ec7t|Vie\u0323\u0302t", "how accents are encoded")]
    [InlineData("\ud55c|\u1112\u1161\u11ab", "how accents are encoded")]
    [InlineData("Z\u00fcrich|Zurich|1.1|1.10|1E5|100000|007|70|7.5", null)]
    public void WarnsOfOneKeySpeltTwoWays(string keys, string? phrase) => AssertSays(RateKeys(keys), "[key-spelling]", phrase);

    [Theory]
    [InlineData("4E+11|4.00001E+11", "such as '4.00001E+11' (2 in all)")]
    [InlineData("\"4,00001E+11\"", "'4,00001E+11'")]
    [InlineData("1.23457e+06", "'1.23457e+06'")]
    [InlineData("1.2345678901234568e+17", "'1.2345678901234568e+17'")]
    [InlineData("1e+05|1.2e+07|4E11|12345E12|1.2345678E7", null)]
    public void WarnsOfRoundedKeys(string keys, string? phrase) => AssertSays(RateKeys(keys), "[key-rounded]", phrase);

    [Theory]
    [InlineData("NULL|nan", "Beside 4 other keys, 'risk' has 'NULL' and 'nan'")]
    [InlineData(@"\N", @"'\N'")]
    [InlineData(".", "'.'")]
    [InlineData("None", "'None'")]
    [InlineData("NA", "'NA'")]
    [InlineData("1|2|3|4|5|-", "'-'")]
    [InlineData("NA|ZA", null)]
    [InlineData("NA|EMEA", null)]
    [InlineData("Nan|Null|Nancy", null)]
    public void WarnsOfKeysThatSpellNoKey(string keys, string? phrase) => AssertSays(RateKeys(keys), "[key-null]", phrase);

    [Fact]
    public void NoneIsALevelOfAFactor() =>
        AssertSays(Rate("S,None,1,1", "--model", "crossed", "--within", "1", "--between", "1,1").Succeeded(), "[key-null]", null);

    [Theory]
    [InlineData("P0001234|P0001235")]
    [InlineData("0001234|1001234")]
    [InlineData("7|70|1234567890123456789")]
    [InlineData("7.0|70.0")]
    [InlineData("00e84000-e29b-41d4-a716-446655440000|550e8400-e29b-41d4-a716-446655440000")]
    public void UsualKeysNeedNoCloserLook(string texts)
    {
        using var arena = new TextArena();
        var shapes = KeyShapes.Of([.. texts.Split('|').Select(text => Key.FromText(Encoding.UTF8.GetBytes(text), arena))]);
        Assert.False(shapes.AllowTwins || shapes.HasRounded || shapes.HasNullWords);
    }

    [Fact]
    public void CrossedFactorsHaveNoParents() => AssertSays(
        Rate("S,A,1,1", "--model", "crossed", "--within", "1", "--between", "1,1").Succeeded(), Twins, "'A' and 'a'.");

    [Theory]
    [InlineData("Total,Total,4,100", "the key 'Total', and its weight is the sum of the others. If it is one, remove it")]
    [InlineData("S,GRAND TOTAL:,4,7", "the key 'GRAND TOTAL:'.")]
    [InlineData(",,4,100", "it lacks a key, and its weight is the sum of the others. It was left out.")]
    [InlineData(",,4,90", null)]
    [InlineData("S,Total,4,100\nS,e,1,1", null)]
    [InlineData("S,Total Care Ltd,4,3", null)]
    public void WarnsOfALastRowThatIsATotal(string rows, string? phrase) =>
        AssertSays(Rate(rows, "--on-invalid", "skip").Succeeded(), Total, phrase);

    [Theory]
    [InlineData("Summe,,4,1", "the key 'Summe'")]
    [InlineData(",,4,100", "the sum of the others")]
    [InlineData(",,4,90", null)]
    [InlineData("S,e,1,-1\nSumme,,4,1", null)]
    public void AnInvalidTotalIsCalledOne(string rows, string? phrase)
    {
        ToolRun run = Rate(rows);
        run.Failed(3, "row 7");
        AssertSays(run, Total, phrase);
    }

    [Theory]
    [InlineData("fail")]
    [InlineData("skip")]
    public void AWideFileMayEndInATotal(string onInvalid)
    {
        string file = _scratch.Write("wide.csv", "risk,x1,x2,w1,w2\na,1,2,10,20\nb,5,7,30,40\n,4,5,40,60\n");
        string[] job = ["rate", file, "--levels", "risk", "--ratio", "x*", "--weight", "w*", "--on-invalid", onInvalid];
        AssertSays(Tool.Run(job), Total, "the sum of the others");
    }

    [Fact]
    public void TheWarningsAreTheSameWithAStateABudgetAndStages()
    {
        string book = Duck.WriteParquet(
            _scratch["book/b.parquet"],
            """
            select region, risk, ratio, weight from (
                select i, 'R' || i % 2 region, if(i < 300000, 'policy-number-', 'Policy-number-') || i % 300000 risk,
                       (i % 7)::double ratio, 2::double weight from range(300010) t(i)
                union all select 1e6, null, null, 3, 600020) order by i
            """,
            "row_group_size 50000");
        string[] job = [_scratch["book"], .. s_job, "--on-invalid", "skip", "--within", "1", "--out", _scratch["out"]];
        string[] expected = Warnings(["rate", .. job]);
        Assert.Contains(expected, warning => warning.Contains("and 9 more", StringComparison.Ordinal));
        Assert.Contains(expected, warning => warning.Contains($"{book} {Total}", StringComparison.Ordinal));
        Assert.Equal(expected, Warnings(["rate", .. job, "--memory", "128MB", "--state", _scratch["state"]]));
        _scratch.Write("book/a.csv", Rows);
        Assert.Equal(Warnings(["rate", .. job]), expected = Warnings(["rate", .. job, "--state", _scratch["state"]]));

        Tool.Run(["stage", "plan", .. job, "--work", _scratch["work"], "--tasks", "3"]).Succeeded();
        ClusterStages();
        Assert.Equal(expected, Warnings(["stage", "publish", "--work", _scratch["work"]]));
        Tool.Run(["rate", book, .. s_job]).Failed(3, "row 300011", Total);
    }

    private static void AssertSays(ToolRun run, string warning, string? phrase)
    {
        Assert.True(run.Error.Contains(warning, StringComparison.Ordinal) == phrase is not null, run.Error);
        Assert.Contains(phrase ?? "", run.Error, StringComparison.Ordinal);
    }

    private void ClusterStages()
    {
        ClusterPlan plan = WorkFolder.Open(_scratch["work"]).Plan;
        foreach (ClusterStage stage in Enum.GetValues<ClusterStage>()[..^1])
        {
            for (int task = 0; task < plan.Tasks(stage); task++)
            {
                Tool.Run("stage", ClusterTask.Name(stage), "--work", _scratch["work"], "--task", $"{task}").Succeeded();
            }
        }
    }

    private string[] Warnings(string[] arguments)
    {
        Tool.Run(arguments).Succeeded();
        return [.. Books.Json(_scratch["out"])["warnings"]!.AsArray().Select(warning => (string)warning!)];
    }

    private ToolRun Rate(string moreRows, params string[] options) =>
        Tool.Run(["rate", _scratch.Write("book.csv", $"{Rows}{moreRows}\n"), .. s_job, .. options]);

    private ToolRun RateKeys(string keys) => Rate(string.Join('\n', keys.Split('|').Select(key => $"S,{key},1,1"))).Succeeded();
}
