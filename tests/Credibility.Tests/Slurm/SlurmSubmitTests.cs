using Credibility.Batch.Slurm;
using Credibility.Tests.Support;

namespace Credibility.Tests.Slurm;

/// <summary>What can be seen of a submission without Slurm.</summary>
public sealed class SlurmSubmitTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string[] Submit => ["slurm", "submit", "--job", Tool.Sample("book.toml"), "--out", _scratch["out"], "--tasks", "2"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_dry_run_prints_the_chain_and_writes_nothing()
    {
        string[] jobs = SbatchLines(
            "--threads", "2", "--memory", "3GB", "--sbatch", "--time 5", "--", "-p", "x", "-d", "after:7");

        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root));
        Assert.Equal(
            ["after:7", "afterok:$scan", "afterok:$merge", "afterok:$estimate", "afterok:$rate"],
            jobs.Select(job => job.Split("--dependency=")[1].Split(' ')[0]));
        Assert.All(jobs, job => Assert.Matches("--cpus-per-task=2 --mem=4096M --time=5 -px .*--kill-on-invalid-dep=yes", job));
    }

    [Fact]
    public void The_users_resources_name_and_throttle_are_kept()
    {
        string merge = SbatchLines(
            "--threads", "2", "--memory", "3GB", "--sbatch=-c4", "--", "--mem-per-cpu=1G", "--array=%1", "-J", "my book")[1];

        Assert.Matches("-c4 --mem-per-cpu=1G .*--job-name=my_book-merge-.* --array=0-1%1 ", merge);
        Assert.DoesNotMatch("--cpus-per-task|--mem=", merge);
    }

    [Theory]
    [InlineData("--mem=40", "30MB")]
    [InlineData("--mem=8G --mem 40960k", "30MB")]
    [InlineData("--mem-per-cpu=20M", "15MB")]
    [InlineData("--mem-per-cpu=4M --cpus-per-task=3", "9MB")]
    public void The_plan_is_made_for_the_memory_that_sbatch_is_asked_for(string options, string budget) =>
        Tool.Run([.. Submit, "--dry-run", "--", .. options.Split(' ')]).Failed(1, $"memory budget of {budget}");

    [Fact]
    public void A_given_budget_or_a_whole_node_is_not_overruled()
    {
        Assert.Equal(5, SbatchLines("--memory", "1GB", "--", "--mem=40").Length);
        Assert.Equal(5, SbatchLines("--", "--mem=0").Length);
    }

    [Theory]
    [InlineData("--array=0-9", "--tasks sizes the arrays")]
    [InlineData("--wait", "credibility itself")]
    [InlineData("--wrap=true", "cannot be passed")]
    [InlineData("-Mother", "SLURM_CLUSTERS")]
    [InlineData("script.sh", "not an option of sbatch")]
    public void Options_that_would_break_the_chain_are_refused(string option, string cure) =>
        Tool.Run([.. Submit, "--dry-run", "--sbatch", option]).Failed(2, cure);

    [Theory]
    [InlineData("MaxArraySize            = 40001\n", 40001)]
    [InlineData("MaxArraySize            = 40001\nSchedulerParameters     = bf_continue,max_array_tasks=500\n", 500)]
    [InlineData("MaxArraySize            = 0\n", 1)]
    [InlineData("", 1001)]
    public void The_array_limit_is_the_least_that_Slurm_names(string configuration, int limit) =>
        Assert.Equal(limit, SlurmClient.ArrayLimitIn(configuration));

    [Fact]
    public void Without_sbatch_nothing_is_planned()
    {
        Tool.RunAsChild(new Dictionary<string, string> { ["PATH"] = _scratch.Root }, Submit)
            .Failed(1, "sbatch is not on the PATH");
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Theory]
    [InlineData("status")]
    [InlineData("cancel")]
    public void A_folder_without_a_run_is_a_usage_error(string command)
    {
        Tool.Run("slurm", command, _scratch["nothing"]).Failed(2, "holds no planned run");
        Tool.Run("slurm", command).Failed(2, "--work");
    }

    private string[] SbatchLines(params string[] options) => Array.FindAll(
        Tool.Run([.. Submit, "--dry-run", .. options]).Succeeded().Out.Split('\n'),
        line => line.Contains("$(sbatch ", StringComparison.Ordinal));
}
