using System.Diagnostics;
using Credibility.Tests.Support;
using static Credibility.Tests.Slurm.LocalSlurm;

namespace Credibility.Tests.Slurm;

/// <summary>Runs on a real Slurm. A wrapper given as --tool holds or kills a task, so that no test races with one.</summary>
public sealed class SlurmClusterTests : IDisposable
{
    private const string Hold = "echo $SLURMD_NODENAME >node; touch held; while [[ -e held ]]; do sleep 0.2; done";

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Models => ModelJobs.Names;

    private string Out => _scratch["out"];

    private string Work => _scratch["_out-work"];

    /// <summary>Each start of the wrapper, such as "scan 1".</summary>
    private string[] Calls => File.ReadAllLines(_scratch["calls"]);

    public void Dispose() => _scratch.Dispose();

    [SkippableTheory]
    [MemberData(nameof(Models))]
    public void A_cluster_gives_what_one_machine_gives(string model)
    {
        string[] job = Job(model);
        ToolRun run = RunTool(Submit(job, "--wait")).Succeeded();

        ToolRun local = AssertAsLocal(job, ModelJobs.Tolerance(model));
        Assert.Equal(local.Out.Split(" rows ")[0], run.Out.Split(" rows ")[0]);
        Assert.EndsWith(local.Error, run.Error, StringComparison.Ordinal);
        Assert.StartsWith("Done", RunTool("slurm", "status", Out).Succeeded().Out, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(_scratch.Root, ".*"));
    }

    [SkippableTheory]
    [InlineData("it's \"50%a\" $HOME `id`\r\nnext")]
    [InlineData(@"back\slash %j")]
    public void Paths_and_column_names_stay_text(string odd)
    {
        Require();
        string column = $"w {odd}", results = _scratch[$"{odd}/out {odd}"];
        string book = Duck.WriteParquet(
            _scratch["book.parquet"],
            $"select risk, ratio, weight as \"{column.Replace("\"", "\"\"")}\" from ({ModelJobs.Book()})");
        File.Move(book, _scratch[$"{odd}/in {odd}.parquet"]);
        string[] job = [_scratch[$"{odd}/in {odd}.parquet"], "--levels", "risk", "--ratio", "ratio", "--weight", column];
        RunTool(["slurm", "submit", .. job, "--out", results, "--tasks", "2", "--wait", "--sbatch", $"--comment={odd}"])
            .Succeeded();

        Directory.Move(results, Out);
        AssertAsLocal(job);
        string[] logs = Directory.GetFiles(_scratch.Root, "*.log", SearchOption.AllDirectories);
        Assert.Equal(7, logs.Length);
        Assert.All(logs, log => Assert.Equal(_scratch[$"{odd}/_out {odd}-work/_slurm"], Path.GetDirectoryName(log)));
    }

    [SkippableFact]
    public void More_tasks_than_an_array_may_have_all_run_and_a_killed_one_runs_again()
    {
        string[] job = Job();
        Assert.Matches($@"MaxArraySize += {MaxArraySize}\n", Command("scontrol", "show", "config"));
        string tool = Wrapper("scan 1", """
            tool "$@" & until compgen -G '_out-work/_run-*/scan-00001*'; do sleep 0.01; done
            kill -KILL $! $$
            """);
        RunTool(["slurm", "submit", .. job, "--out", Out, "--tasks", "4", "--tool", tool, "--wait", "--", "--array=%2"])
            .Succeeded();

        AssertAsLocal(job);
        Assert.Equal(
            ["scan 0", "scan 1", "scan 1", "scan 2", "scan 3"],
            Calls.Where(call => call is ['s', ..]).Order(StringComparer.Ordinal));
    }

    [SkippableFact]
    public void A_run_survives_a_killed_node_whose_task_goes_on()
    {
        string[] job = Job();
        string tool = Wrapper("estimate 0", Hold + "; (tool \"$@\"); echo $? >late");
        using Process waiting = Start(Submit(job, "--wait", "--tool", tool));
        Until(() => File.Exists(_scratch["held"]));
        string node = File.ReadAllText(_scratch["node"]).Trim();
        KillNode(node);
        try
        {
            // The first attempt wakes just as the second starts on the other node.
            Until(() => Calls.Count(call => call == "estimate 0") == 2);
            File.Delete(_scratch["held"]);
            Tool.Finish(waiting).Succeeded();
            Until(() => File.Exists(_scratch["late"]) && File.ReadAllText(_scratch["late"]).Length > 0);
        }
        finally
        {
            ReviveNode(node);
        }

        Assert.Equal("0\n", File.ReadAllText(_scratch["late"]));
        AssertAsLocal(job);
    }

    [SkippableFact]
    public void Bad_input_ends_the_wait_with_its_own_code_and_message()
    {
        string[] job = Job(rows: $"select * replace (if(i % 100 = 7, -1, weight) as weight) from ({ModelJobs.Book()})");
        string message = Tool.Run(["rate", .. job]).Error.Trim();
        RunTool(Submit(job, "--wait", "--tool", Wrapper("none", ":"))).Failed(3, message, "negative weight", "scan task 0");

        Assert.Equal(["scan 0", "scan 1"], Calls.Order(StringComparer.Ordinal));
        Assert.False(Directory.Exists(Out));
        Assert.Matches(@"(?s)^Failed.*scan task 0: .*negative weight.*log: ", RunTool("slurm", "status", "--work", Work).Out);
    }

    [SkippableFact]
    public void A_run_whose_script_is_killed_fails_and_resumes_without_its_finished_tasks()
    {
        string[] job = Job(), submit = Submit(job, "--wait", "--tool", Wrapper("merge 1", "kill -KILL $PPID $$"));
        RunTool(submit).Failed(1, "killed by signal 9", "merge task 1");
        File.Delete(_scratch["calls"]);

        RunTool(submit).Succeeded();
        Assert.Equal(["estimate 0", "merge 1", "publish 0", "rate 0", "rate 1"], Calls.Order(StringComparer.Ordinal));
        AssertAsLocal(job);
    }

    [SkippableFact]
    public void A_live_run_keeps_others_out_until_it_is_cancelled()
    {
        string[] job = Job(), state = ["--state", _scratch["state"]];
        using Process waiting = Start(Submit(job, [.. state, "--wait", "--tool", Wrapper("scan 0", Hold)]));
        Until(() => File.Exists(_scratch["held"]));
        Assert.Matches(@"(?s)^Running.*merge +2 +0 +0 +2 +0", RunTool("slurm", "status", Work).Succeeded().Out);

        RunTool(["slurm", "submit", .. job, "--out", _scratch["other"], "--work", Work]).Failed(2, "Another run");
        RunTool(Submit(job, "--work", _scratch["other"])).Failed(2, "Another run", Work);
        RunTool(["rate", .. job, "--out", Out]).Failed(2, "Another run", "slurm cancel");
        RunTool(["rate", .. job, .. state]).Failed(2, "Another run", "slurm cancel");

        Assert.StartsWith("Cancelled", RunTool("slurm", "cancel", Work).Succeeded().Out, StringComparison.Ordinal);
        Tool.Finish(waiting).Failed(1, "cancelled");
        Assert.Empty(LiveJobs());
        Assert.False(Directory.Exists(Out));
        RunTool(["rate", .. job, .. state, "--out", Out]).Succeeded();
    }

    [SkippableFact]
    public void An_interrupted_wait_leaves_the_jobs_and_their_claim_ends_with_them()
    {
        string[] job = Job();
        using Process waiting = Start(Submit(job, "--wait", "--sbatch", "--hold"));
        Assert.Equal("Submitted to Slurm", waiting.StandardError.ReadLine());
        Signal("TERM", $"{waiting.Id}");
        Tool.Finish(waiting).Failed(143, "the jobs go on", "slurm cancel");

        string[] queued = Command("squeue", "--noheader", "--format=%F").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(5, queued.Length);
        Command("scancel", ["--quiet", .. queued]);
        Until(() => LiveJobs().Length == 0);
        RunTool(["rate", .. job, "--out", Out]).Succeeded();
        Assert.Empty(Directory.GetFiles(_scratch.Root, ".*"));
    }

    [SkippableFact]
    public void A_refused_job_takes_the_jobs_before_it_along()
    {
        string[] job = Job();
        RunTool(Submit(job, "--", "-p", "nowhere")).Failed(1, "nowhere", "No job is queued");

        Executable("bin/sbatch", """
            [[ $* == *-estimate-* ]] && { echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1; }
            PATH=${PATH#*:} exec sbatch "$@"
            """);
        string path = $"{_scratch["bin"]}:{Environment.GetEnvironmentVariable("PATH")}";
        Tool.RunAsChild(new Dictionary<string, string>(Variables) { ["PATH"] = path }, Submit(job, "--", "--hold"))
            .Failed(1, "QOSMaxSubmitJobPerUserLimit", "already queued are cancelled");
        Assert.Empty(LiveJobs());
        Assert.Empty(Directory.GetFiles(_scratch.Root, ".*"));
    }

    private string[] Job(string model = "hierarchical", string? rows = null)
    {
        Require();
        string shuffled = $"from ({rows ?? ModelJobs.Book()}) order by hash(i, \"year\")";
        return [Duck.WriteParquet(_scratch["book.parquet"], shuffled, "row_group_size 2048"), .. ModelJobs.Options(model)];
    }

    private string[] Submit(string[] job, params string[] more) =>
        ["slurm", "submit", .. job, "--out", Out, "--tasks", "2", .. more];

    private ToolRun AssertAsLocal(string[] job, double tolerance = 1e-10)
    {
        ToolRun local = Tool.Run(["rate", .. job, "--out", _scratch["local"]]).Succeeded();
        ModelJobs.AssertSameResults(_scratch["local"], Out, tolerance);
        return local;
    }

    /// <summary>The tool, except that the first attempt of one task does some mischief instead.</summary>
    private string Wrapper(string task, string mischief) => Executable("wrapper", $$"""
        cd '{{_scratch.Root}}' || exit
        tool() { exec '{{string.Join("' '", Tool.Command)}}' "$@"; }
        echo "$2 $6" >>calls
        if [[ "$2 $6" == '{{task}}' ]] && mkdir once; then
        {{mischief}}
        exit
        fi
        tool "$@"
        """);

    private string Executable(string name, string script)
    {
        // Copied by another process: a child that a parallel test forks could inherit this one's handle, and keep it "busy".
        Command("install", "-m", "755", _scratch.Write(name + ".txt", $"#!/bin/bash\n{script}\n"), _scratch[name]);
        return _scratch[name];
    }
}
