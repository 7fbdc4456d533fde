using System.Globalization;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reserving;

public sealed class PublicTriangleTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [SkippableFact]
    public void TheChainLadderIsThatOfWuthrichAndMerz() => Assert.Equal(
        6_047_063.77,
        Reserved.Of(_scratch, Public("wuthrich_merz_triangle.csv"), "--levels origin --loss cumulative_paid --lag dev")
            .Total("chain_ladder"),
        0.005);

    [SkippableFact]
    public void BornhuetterFergusonIsThatOfChainladderPython() => Assert.Equal(
        75_203.2355,
        Reserved.Of(
            _scratch, Public("raa_triangle.csv"),
                "--levels origin --loss cumulative --period development --premium 28000 --mean 1")
            .Total("bornhuetter_ferguson"),
        0.00005);

    [SkippableFact]
    public void BenktanderIsThatOfChainladderPythonWithEarlyCellsAbsent()
    {
        Reserved run = Reserved.Of(
            _scratch,
            Public("xyz_triangle.csv"),
            "--levels AccidentYear --loss Paid --period DevelopmentYear --premium Premium --mean 1");

        Assert.Equal(50_708.755, run.Numbers("paid")[^1] + run.Numbers("benktander")[^1], 0.0005);
    }

    /// <summary>Each row of the manual's table is worked out afresh, and must be found in it.</summary>
    [SkippableTheory]
    [InlineData("triangle")]
    [InlineData("Line")]
    public void TheManualHasTheScoresOnScheduleP(string pattern)
    {
        string input = Public("cas_schedule_p.csv");
        Reserved run = Reserved.Of(
            _scratch,
            input,
            "--levels Line,GroupCode,AccidentYear --loss CumulativePaid --premium NetEP --period DevelopmentYear --to 1997",
            "--pattern",
            pattern);
        Assert.Equal(7790, run.Texts("status").Length);

        List<object?[]> scores = Duck.Query($"""
            with origins as (
                select Line, GroupCode, CumulativePaid - paid as outcome, reserve as credibility, chain_ladder, cape_cod,
                    benktander
                from {Duck.Quote(Path.Combine(run.Folder, "premiums.csv"))} join {Duck.Quote(input)}
                    using (Line, GroupCode, AccidentYear)
                where Lag = 10 and reserve + chain_ladder + cape_cod + benktander is not null),
            triangles as (
                select method, sum(outcome) as outcome, sum(reserve) as reserve, count(*) as origins
                from origins unpivot (reserve for method in (credibility, chain_ladder, cape_cod, benktander))
                group by method, Line, GroupCode)
            select method, 100 * (sum(reserve) / sum(outcome) - 1), 100 * sum(abs(reserve - outcome)) / sum(outcome),
                100 * median(abs(reserve / outcome - 1)) filter (outcome > 0), count(*), sum(origins)::bigint
            from triangles group by method order by method
            """);
        string manual = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "docs/models/reserve.md"));
        string[] rows = [.. scores.Select(score => string.Format(
            CultureInfo.InvariantCulture, "| `{6}` | {4} | {5:N0} | {0} | {1:+0.0;-0.0}% | {2:0.0}% | {3:0.0}% |",
                [.. score, pattern]))];
        Assert.Equal(4, rows.Length);
        Assert.True(rows.All(manual.Contains), string.Join('\n', rows));
    }

    private static string Public(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        return Path.Combine(folder, name);
    }
}
