using Credibility.Core;
using Credibility.Pipeline.Cluster;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cluster;

/// <summary>The stages as plain commands, driven as any scheduler would.</summary>
public sealed class StageTests : IDisposable
{
    private const int Tasks = 3;

    private static readonly string[] s_stages = ["scan", "merge", "estimate", "rate", "publish"];

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Models => ModelJobs.Names;

    private string Work => _scratch["work"];

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public void The_stages_give_what_one_machine_gives(string model)
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options(model)];
        Plan(job);
        ToolRun published = RunStages();

        ToolRun local = Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameResults(_scratch["local"], Out, ModelJobs.Tolerance(model));
        Assert.Equal(AfterParameters(local), AfterParameters(published));
        Assert.Contains("used", AfterParameters(published), StringComparison.Ordinal);
        Assert.Single(Directory.GetDirectories(WorkFolder.Open(Work).Run));
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void Long_keys_and_rejected_rows_pass_from_task_to_task(string format)
    {
        string rows = $"""
            select * replace (
                'a region with a long name ' || region as region, if(hash(i, "year") % 97 = 0, -1, weight) as weight)
            from ({ModelJobs.Book(risk: "'a policy with a long number ' || i")})
            """;
        string[] job = [Shuffled(rows), .. ModelJobs.Options("hierarchical"), "--on-invalid", "skip", "--format", format];
        Plan(job);
        RunStages();

        Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameResults(_scratch["local"], Out);
        Assert.Equal(Books.Lines($"from {Books.Table(_scratch["local"], "rejected")}"),
            Books.Lines($"from {Books.Table(Out, "rejected")}"));
    }

    [Fact]
    public void One_large_file_is_spread_and_no_task_has_all_the_risks()
    {
        Plan([Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")]);
        RunStages("scan", "merge");

        var work = WorkFolder.Open(Work);
        foreach (ClusterStage stage in (ClusterStage[])[ClusterStage.Scan, ClusterStage.Merge])
        {
            long[] sizes = [.. Enumerable.Range(0, Tasks).Select(task =>
                new FileInfo(Path.Join(work.TaskFolder(stage, task), ClusterTask.OutputName)).Length)];
            Assert.All(sizes, size => Assert.InRange(size, sizes.Sum() / 8, sizes.Sum() * 0.6));
        }
    }

    [Fact]
    public void A_state_passes_between_a_cluster_and_one_machine()
    {
        string[] job = [_scratch["in"], .. ModelJobs.Options("hierarchical")], kept = [.. job, "--state", _scratch["state"]];
        foreach (int year in (int[])[2016, 2017, 2018, 2019])
        {
            Duck.WriteParquet(
                _scratch[$"in/{year}.parquet"], $"from ({ModelJobs.Book()}) where (\"year\" + 1) // 2 = {year - 1008}");
            if (year % 2 == 0 && year > 2016)
            {
                Tool.Run(["rate", .. kept, "--out", Out]).Succeeded();
            }
            else
            {
                Plan(kept);
                RunStages();
            }

            Assert.Equal((year - 2016, 1),
                ((int)Books.Json(Out)["state"]!["files_known"]!, (int)Books.Json(Out)["state"]!["files_read"]!));
            Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
            ModelJobs.AssertSameResults(_scratch["local"], Out);
        }

        Plan(kept);
        RunStages();
        ModelJobs.AssertSameResults(_scratch["local"], Out);
    }

    [Fact]
    public void Planning_again_keeps_the_finished_tasks_unless_the_job_or_a_file_changed()
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")];
        Plan(job);
        Stage("scan", 1).Succeeded();

        Plan([.. job, "--memory", "1GB"]);
        Assert.Contains("done already", Stage("scan", 1).Out, StringComparison.Ordinal);

        Plan([.. job, "--estimator", "reml"]);
        Assert.Contains("done.", Stage("scan", 1).Out, StringComparison.Ordinal);

        Shuffled(ModelJobs.Book(2900));
        Stage("scan", 0).Failed(3, "book.parquet changed during the run");
        Plan([.. job, "--estimator", "reml"]);
        Assert.Contains("done.", Stage("scan", 1).Out, StringComparison.Ordinal);
        Assert.Single(Directory.GetDirectories(Work));
    }

    [Fact]
    public void Two_attempts_of_a_task_may_run_at_once()
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")];
        Plan(job);
        foreach (string stage in s_stages)
        {
            Parallel.For(0, 2 * Tasks, attempt => Stage(stage, attempt / 2).Succeeded());
        }

        RunStages("publish", "scan", "publish");
        Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameResults(_scratch["local"], Out);
    }

    [Fact]
    public void An_attempt_to_publish_gives_up_on_a_stuck_one_with_a_failure_that_is_retried()
    {
        Plan([Shuffled(ModelJobs.Book(100)), .. ModelJobs.Options("hierarchical")]);
        var work = WorkFolder.Open(Work);
        using IDisposable stuck = ClusterTask.AwaitTurnToPublish(work, TimeSpan.Zero, CancellationToken.None);

        Assert.Equal(Failure.System, Assert.Throws<CredibilityException>(
            () => ClusterTask.AwaitTurnToPublish(work, TimeSpan.FromMilliseconds(150), CancellationToken.None)).Failure);
    }

    [Fact]
    public void Frozen_parameters_may_come_from_the_results_that_the_run_replaces()
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")];
        Tool.Run(["rate", .. job, "--out", Out, "--between", "1,2,3"]).Succeeded();
        Plan([.. job, "--parameters", Path.Join(Out, "parameters.json")]);
        Directory.Delete(Out, recursive: true);
        RunStages();
        Assert.Equal("[1,2,3]", Books.Json(Out, "parameters.json")["between"]!.ToJsonString());
    }

    [Fact]
    public void A_stage_refuses_to_run_before_its_inputs_are_whole()
    {
        Plan([Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")]);
        Stage("scan", 0).Succeeded();
        Stage("merge", 0).Failed(1, "needs all of scan", "2 of its tasks left");

        RunStages("scan");
        using (FileStream scan =
            File.OpenWrite(Path.Join(WorkFolder.Open(Work).TaskFolder(ClusterStage.Scan, 2), ClusterTask.OutputName)))
        {
            scan.SetLength(scan.Length - 1);
        }

        Stage("merge", 0).Failed(1, "cut short", "start the run again");
        Assert.False(Directory.Exists(Out));
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void Results_that_have_lost_a_part_are_not_published(string format)
    {
        Plan([Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical"), "--format", format]);
        RunStages(s_stages[..^1]);
        string parts = Path.Join(WorkFolder.Open(Work).TaskFolder(ClusterStage.Rate, 1), "results");
        File.Delete(Directory.GetFiles(parts, "*", SearchOption.AllDirectories)[0]);

        Stage("publish", 0).Failed(1, "is missing or has changed", "start the run again");
        Assert.False(Directory.Exists(Out));
    }

    [Theory]
    [InlineData("parquet", "rate-00001/results", "rate task 1")]
    [InlineData("csv", "rate-00001/results", "rate task 1")]
    [InlineData("parquet", "estimate-00000/results", "estimate task 0")]
    [InlineData("parquet", "merge-00002/state", "merge task 2")]
    public void A_flipped_bit_is_not_published_and_its_task_is_done_again(string format, string parts, string task)
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical"), "--format", format];
        string[] kept = [.. job, "--state", _scratch["state"]];
        Plan(kept);
        RunStages(s_stages[..^1]);
        string part = Directory.GetFiles(Path.Join(WorkFolder.Open(Work).Run, parts), "*", SearchOption.AllDirectories)[0];
        byte[] bytes = File.ReadAllBytes(part);
        bytes[bytes.Length / 3] ^= 0x10;
        File.WriteAllBytes(part, bytes);

        Stage("publish", 0).Failed(1, "is damaged", $"{task} must be done again");
        Stage("publish", 0).Failed(1, $"{task} must be done again");
        Assert.False(Directory.Exists(Out));

        Plan(kept);
        Assert.Contains("done already", Stage("scan", 0).Out, StringComparison.Ordinal);
        RunStages();
        Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameResults(_scratch["local"], Out);
        Tool.Run(["rate", .. kept, "--out", Out]).Succeeded();
        Assert.Equal(0, (int)Books.Json(Out)["state"]!["files_read"]!);
    }

    [Fact]
    public void Planning_again_gives_up_purged_tasks_and_all_that_was_built_on_them()
    {
        string[] job = [Shuffled(ModelJobs.Book()), .. ModelJobs.Options("hierarchical")];
        Plan(job);
        RunStages(s_stages[..^1]);
        var work = WorkFolder.Open(Work);
        File.Delete(Path.Join(work.TaskFolder(ClusterStage.Merge, 0), ClusterTask.OutputName));
        Directory.Delete(work.TaskFolder(ClusterStage.Merge, 2), recursive: true);

        Plan(job);
        Assert.Equal([0, 2, 1, 3, 1], Enum.GetValues<ClusterStage>().Select(stage => work.Unfinished(stage).Count()));
    }

    [Fact]
    public void Frozen_parameters_that_changed_in_the_work_folder_are_not_used()
    {
        string[] job = [Shuffled(ModelJobs.Book(100)), .. ModelJobs.Options("hierarchical")];
        Tool.Run(["rate", .. job, "--out", _scratch["local"], "--between", "1,2,3"]).Succeeded();
        string[] frozen = [.. job, "--parameters", _scratch["local/parameters.json"]];
        Plan(frozen);
        string copy = Path.Join(WorkFolder.Open(Work).Run, "parameters.json");
        File.WriteAllText(copy, File.ReadAllText(copy).Replace("[1,2,3]", "[1,2,7]"));
        Stage("scan", 0).Failed(1, "parameters.json is missing or has changed");

        Plan(frozen);
        RunStages();
        Assert.Equal("[1,2,3]", Books.Json(Out, "parameters.json")["between"]!.ToJsonString());
    }

    [Fact]
    public void A_fatal_finding_ends_publishing_with_5_and_allowing_it_keeps_the_work()
    {
        string book = Shuffled($"select * replace (if(i = 7, -1, weight) as weight) from ({ModelJobs.Book(100)})");
        string[] job = [book, .. ModelJobs.Options("hierarchical"), "--on-invalid", "skip"];
        Plan([.. job, "--fail-on", "any"]);
        RunStages(s_stages[..^1]);
        Stage("publish", 0).Failed(5, "[invalid-rows]");
        Assert.False(Directory.Exists(Out));

        Plan([.. job, "--fail-on", "invalid-rows", "--allow", "invalid-rows", "--no-sync"]);
        Assert.DoesNotContain("[invalid-rows]", RunStages("publish").Error, StringComparison.Ordinal);
        Assert.True(Directory.Exists(Out));
    }

    [Fact]
    public void A_failed_task_leaves_its_reason()
    {
        Plan([Shuffled($"select * replace (if(i = 7, -1, weight) as weight) from ({ModelJobs.Book(100)})"),
            .. ModelJobs.Options("hierarchical")]);
        Stage("scan", 0).Failed(3, "negative weight");
        Assert.Contains("negative weight", TaskAttempt.FailureOf(WorkFolder.Open(Work), ClusterStage.Scan, 0)!.Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Planning_refuses_what_no_task_could_do()
    {
        string[] job = ["stage", "plan", Shuffled(ModelJobs.Book(100)), .. ModelJobs.Options("hierarchical")];
        Tool.Run([.. job, "--work", Work]).Failed(2, "needs --out");
        Tool.Run([.. job, "--out", Out]).Failed(2, "--work");
        Tool.Run([.. job, "--out", Out, "--work", Path.Join(Out, "work")]).Failed(2, "lies in --out");
        _scratch.Write("work/notes.txt", "mine");
        Tool.Run([.. job, "--out", Out, "--work", Work]).Failed(2, "holds notes.txt");
        Stage("scan", 0).Failed(2, "holds no planned run");
        Tool.Run("stage").Failed(2, "credibility stage [command]", "\n  plan ");
    }

    private static string AfterParameters(ToolRun run) =>
        string.Concat(run.Out.Split("\n\n").Where(section => section.Split(' ', ',', '\n')[0] is "Credibility" or "Rows"));

    private string Shuffled(string rows) =>
        Duck.WriteParquet(_scratch["book.parquet"], $"from ({rows}) order by hash(i, \"year\")", "row_group_size 2048");

    private void Plan(string[] job) =>
        Tool.Run(["stage", "plan", .. job, "--out", Out, "--work", Work, "--tasks", $"{Tasks}"]).Succeeded();

    private ToolRun Stage(string stage, int task) => Tool.Run("stage", stage, "--work", Work, "--task", $"{task}");

    /// <summary>Each stage's tasks from the last to the first, since their order must not matter.</summary>
    private ToolRun RunStages(params string[] stages) => (stages.Length > 0 ? stages : s_stages)
        .SelectMany(stage => Enumerable.Range(0, Tasks).Reverse().Select(task => Stage(stage, task).Succeeded())).ToList()[^1];
}
