using Credibility.Tests.Support;
using static System.FormattableString;

namespace Credibility.Tests.Backtesting;

/// <summary>The manual's back-tests of the pooled model. Each row is worked out afresh, and must be found in it.</summary>
public sealed class PooledBookTests : IDisposable
{
    private const string ScheduleP = "cas_schedule_p.csv --where NetEP>0 --levels Line,GroupCode --period AccidentYear "
        + "--loss CumulativeIncurred --weight NetEP";

    private const string Plain = "evolutionary", Pooled = "evolutionary pool", Trending = "evolutionary pool book-trend";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [SkippableTheory]
    [InlineData(ScheduleP + " --where Lag=10")]
    [InlineData(ScheduleP + " --where Lag=1")]
    [InlineData("workers_comp.csv --levels CL --period YR --loss LOSS --weight PR")]
    public void The_manual_has_the_held_out_errors(string job)
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        string[] words = job.Split(' ');

        Tool.Run(
        [
            "backtest", Path.Combine(folder, words[0]), .. words[1..], "--rolling", "--compare", Plain, "--compare", Pooled,
            "--compare", Trending, "--out", _scratch["checks"],
        ]).Succeeded();

        double point = Figure("scores", "squared_error", "collective mean") / 100;
        string Score(string contender) => Invariant($"{Figure("scores", "squared_error", contender) / point:F1}");
        string Gap(string contender, string against)
        {
            string pair = $"against = '{against}' and score = 'squared_error'";
            double gap = Figure("differences", "difference", contender, pair) / point;
            double error = Figure("differences", "standard_error", contender, pair) / point;
            return Invariant($"{gap:+0.0;−0.0;0.0} ± {error:F1}");
        }

        string[] cells =
        [
            Score("hierarchical"), Score(Plain), Score(Pooled), Score(Trending),
            Gap(Pooled, "hierarchical"), Gap(Pooled, Plain), Gap(Trending, Pooled),
        ];
        string page = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "docs/models/pooled.md"));
        Assert.Contains($"| {string.Join(" | ", cells)} |", page);
    }

    private double Figure(string table, string column, string contender, string condition = "true") => (double)Duck.Query($"""
        select {column} from '{_scratch["checks"]}/{table}.csv'
        where origin = 'all' and size = 'with new' and contender = '{contender}' and {condition}
        """)[0][0]!;
}
