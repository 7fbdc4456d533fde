using Credibility.Batch.Slurm;
using Credibility.Tests.Support;

namespace Credibility.Tests.Slurm;

/// <summary>What other versions and busier clusters answer, played by scripts on the PATH.</summary>
public sealed class MockSlurmTests : IDisposable
{
    private const string Swallow = "[[ $1 == --version ]] || cat >/dev/null; echo 7";

    private readonly Scratch _scratch = new();

    private string[] Submit => ["slurm", "submit", "--job", Tool.Sample("book.toml"), "--out", _scratch["out"]];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("127:0", 32512)]
    [InlineData("0:9", 9)]
    [InlineData("5:0", 1280)]
    [InlineData("512", 512)]
    public void Both_spellings_of_an_exit_code_give_the_wait_status(string text, int status) =>
        Assert.Equal(status, SlurmClient.WaitStatus(text));

    [Theory]
    [InlineData("PartitionConfig", true)]
    [InlineData("JobHeldUser", true)]
    [InlineData("launch failed requeued held", true)]
    [InlineData("QOSMaxWallDurationPerJobLimit", true)]
    [InlineData("QOSMaxJobsPerUserLimit", false)]
    [InlineData("Resources", false)]
    [InlineData("Priority", false)]
    [InlineData("Dependency", false)]
    [InlineData("JobArrayTaskLimit", false)]
    public void Only_a_job_that_does_not_just_wait_its_turn_is_stuck(string reason, bool isStuck) =>
        Assert.Equal(isStuck, new QueueEntry("name", "7", 0, "PENDING", 0, reason).IsStuck);

    [Fact]
    public void A_dry_run_spells_out_control_characters()
    {
        string scripts = Tool.Run([.. Submit[..^1], _scratch["o\e[2J\u009B"], "--dry-run"]).Succeeded().Out;
        Assert.DoesNotContain(scripts, letter => char.IsControl(letter) && letter != '\n');
        Assert.Contains(@"o'$'\e''[2J'$'\xc2\x9b''", scripts, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_job_that_cannot_start_is_told_once()
    {
        Mock(Swallow, scan: "$( (($(wc -l <asked) < 3)) && echo PENDING || echo CANCELLED) 0:0 PartitionConfig");
        ToolRun run = Run([.. Submit, "--wait"]);

        run.Failed(1, "cannot start job 7: PartitionConfig");
        Assert.Equal(2, run.Error.Split("[slurm-waiting]").Length);
        Assert.Contains("--user=", File.ReadAllLines(_scratch["asked"])[0], StringComparison.Ordinal);
    }

    [SkippableFact]
    public void Failing_on_a_job_that_cannot_start_cancels_the_run()
    {
        Mock(Swallow, scan: "$([[ -e cancelled ]] && echo CANCELLED || echo PENDING) 0:0 JobHeldAdmin");
        Run([.. Submit, "--wait", "--fail-on", "slurm-waiting"]).Failed(5, "JobHeldAdmin", "are cancelled: 7");

        File.Delete(_scratch["cancelled"]);
        ToolRun status = Run("slurm", "status", _scratch["out"]).Succeeded();
        Assert.StartsWith("Waiting", status.Out, StringComparison.Ordinal);
        Assert.Contains("[slurm-waiting]", status.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_fatal_finding_is_not_retried_and_ends_the_wait_and_the_status_with_5()
    {
        Mock("[[ $1 == --version ]] || bash; echo 7", scan: "COMPLETED 0:0 None");
        string book = _scratch.Write("book.csv", "risk,x,w\nA,1,1\nA,2,1\nB,7,1\nB,9,1\nB,9,-1\n");
        string[] job =
            [book, "--levels", "risk", "--ratio", "x", "--weight", "w", "--on-invalid", "skip", "--out", _scratch["out"]];

        Run(["slurm", "submit", .. job, "--fail-on", "invalid-rows", "--wait"]).Failed(5, "[invalid-rows]");
        Run("slurm", "status", _scratch["out"]).Failed(5, "[invalid-rows]");

        string log = File.ReadAllText(Directory.GetFiles(_scratch["_out-work/_slurm"], "*-publish-*.log").Single());
        Assert.Contains("Attempt 1 ", log, StringComparison.Ordinal);
        Assert.DoesNotContain("Attempt 2 ", log, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root, ".*"));
        Tool.Run(["rate", .. job]).Succeeded();
    }

    /// <summary>The jobs after the scan's are shown as cancelled.</summary>
    private void Mock(string sbatch, string scan)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        Executable("sbatch", sbatch);
        Executable("scontrol", ":");
        Executable("scancel", "touch cancelled");
        Executable("squeue", $$"""
            echo "$*" >>asked
            for word; do [[ $word == --name=* ]] && names=${word#--name=}; done
            for name in ${names//,/ }; do
              [[ $name == *-scan-* ]] && echo "$name 7 N/A {{scan}}" || echo "$name 8 N/A CANCELLED 0:0 None"
            done
            """);
    }

    // Copied by another process: a child that a parallel test forks could inherit this one's handle, and keep it "busy".
    private void Executable(string name, string script) => LocalSlurm.Command(
        "install", "-m", "755", _scratch.Write($"{name}.txt", $"#!/bin/bash\ncd '{_scratch.Root}'\n{script}\n"),
        _scratch[$"bin/{name}"]);

    private ToolRun Run(params string[] arguments) => Tool.RunAsChild(
        new Dictionary<string, string> { ["PATH"] = $"{_scratch["bin"]}:{Environment.GetEnvironmentVariable("PATH")}" },
        arguments);
}
