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
    public void MacksErrorOnThatTriangleHasTheLastVarianceFromALine() => Assert.Equal(
        462_977.83,
        Math.Sqrt(Reserved.Of(_scratch, Public("wuthrich_merz_triangle.csv"), "--levels origin --loss cumulative_paid --lag dev")
            .Total("mack_mse")),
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

    [SkippableTheory]
    [InlineData("one run")]
    [InlineData("a run a line")]
    public void TheFullErrorHoldsAsManyOutcomesAsMacksAndTheManualHasTheFigures(string runs)
    {
        const string Options =
            "--levels Line,GroupCode,AccidentYear --loss CumulativePaid --premium NetEP --period DevelopmentYear --to 1997";
        string input = Public("cas_schedule_p.csv");
        string[] choices = runs == "one run"
            ? [""]
            : [.. Duck.Query($"select distinct Line from {Duck.Quote(input)}").Select(line => $" --where Line={line[0]}")];
        IEnumerable<string> groups = choices.Select(
            choice => Duck.Quote(Path.Combine(Reserved.Of(_scratch, input, Options + choice).Folder, "groups.csv")));

        List<object?[]> scores = Duck.Query($"""
            with squares as (
                select Line, GroupCode, sum(CumulativePaid) filter (Lag = 10) as ultimate,
                    sum(NetEP) filter (Lag = 1) as size
                from {Duck.Quote(input)} group by all
                having min(least(CumulativePaid, NetEP)) filter (DevelopmentYear <= 1997) > 0),
            triangles as (
                select squares.ultimate - paid as outcome, reserve, reserve_mse, reserve_full_mse, chain_ladder, mack_mse,
                    ntile(3) over (order by size, Line, GroupCode) as third, rank() over (order by size desc) <= 20 as is_largest
                from squares join read_csv([{string.Join(", ", groups)}]) using (Line, GroupCode)),
            bands as (
                select *, unnest(['reserve_mse', 'reserve_full_mse', 'mack_mse']) as band,
                    unnest([reserve, reserve, chain_ladder]) as centre,
                    1.96 * sqrt(unnest([reserve_mse, reserve_full_mse, mack_mse])) as half
                from triangles),
            classes as (select *, unnest([0, third, if(is_largest, 4, null)]) as class from bands)
            select band, count(half), 100 * avg((abs(outcome - centre) <= half)::int), 100 * median(half / abs(centre))
            from classes where class is not null group by band, class order by band, class
            """);
        ILookup<string, object?[]> bands = scores.ToLookup(score => (string)score[0]!);
        string manual = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "docs/models/reserve.md"));
        string[] rows = [.. bands.Select(band => $"| `{band.Key}` | {(band.Key == "mack_mse" ? "either" : runs)} |"
            + string.Concat(band.Select(score => string.Format(CultureInfo.InvariantCulture, " {2:0}% (±{3:0}%) |", score))))];
        Assert.All(bands, band => Assert.Equal([352L, 118L, 117L, 117L, 20L], band.Select(score => (long)score[1]!)));
        Assert.True(rows.All(manual.Contains), string.Join('\n', rows));
        Assert.True(Held("reserve_full_mse")[0] >= Held("mack_mse")[0]);
        Assert.True(Held("reserve_full_mse")[^1] >= Held("mack_mse")[^1]);

        double[] Held(string band) => [.. bands[band].Select(score => (double)score[2]!)];
    }

    private static string Public(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        return Path.Combine(folder, name);
    }
}
