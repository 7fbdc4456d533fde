using System.Diagnostics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Slurm;

/// <summary>
/// The cluster that tests/local-slurm.sh started in the folder that CREDIBILITY_TEST_SLURM names. The tests kill its nodes, so
/// they never use a Slurm that merely happens to be there.
/// </summary>
internal static class LocalSlurm
{
    /// <summary>As .ci/run configures it.</summary>
    public const int MaxArraySize = 3;

    private static readonly string? s_folder = Environment.GetEnvironmentVariable("CREDIBILITY_TEST_SLURM");

    public static Dictionary<string, string> Variables => new() { ["SLURM_CONF"] = Path.Join(s_folder, "slurm.conf") };

    public static void Require() =>
        Skip.If(string.IsNullOrEmpty(s_folder), "CREDIBILITY_TEST_SLURM names no cluster of tests/local-slurm.sh.");

    public static Process Start(params string[] arguments) => Tool.Start(Variables, arguments);

    public static ToolRun RunTool(params string[] arguments) => Tool.RunAsChild(Variables, arguments);

    /// <summary>Runs a program that must succeed, and returns its output.</summary>
    public static string Command(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["SLURM_CONF"] = Variables["SLURM_CONF"];
        using Process process = Process.Start(start)!;
        return Tool.Finish(process).Succeeded().Out;
    }

    public static string LiveJobs() => Command("squeue", "--noheader");

    /// <summary>Marking it as down spares the minutes in which the controller would wait for it.</summary>
    public static void KillNode(string node)
    {
        Signal("KILL", File.ReadAllText(Path.Join(s_folder, "run", $"{node}.pid")).Trim());
        Command("scontrol", "update", $"NodeName={node}", "State=DOWN", "Reason=killed");
    }

    public static void ReviveNode(string node)
    {
        Command("scontrol", "update", $"NodeName={node}", "State=RESUME");
        Command("bash", Path.Join(Tool.RepositoryRoot, "tests", "local-slurm.sh"), "up", s_folder!);
    }

    public static void Signal(string signal, string process) => Command("bash", "-c", $"kill -{signal} {process}");

    public static void Until(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(100))
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2), "The cluster did not get there.");
        }
    }
}
