using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Credibility.Core;

namespace Credibility.Batch.Slurm;

/// <summary>A job, or an element of a job array, as Slurm remembers it for some minutes after its end.</summary>
/// <param name="Name">The job's name.</param>
/// <param name="Job">The number of the job, or of the whole array.</param>
/// <param name="Element">0 for a plain job.</param>
/// <param name="State">As squeue spells it.</param>
/// <param name="WaitStatus">The exit code times 256, or a signal's number. It is 0 for a job cancelled unstarted.</param>
/// <param name="Reason">Why it waits, in Slurm's words.</param>
internal sealed record QueueEntry(string Name, string Job, int Element, string State, int WaitStatus, string Reason)
{
    /// <summary>A state that is not known here counts as alive, which at worst makes a run wait.</summary>
    public bool IsAlive => State is not ("COMPLETED" or "FAILED" or "CANCELLED" or "TIMEOUT" or "NODE_FAIL" or "PREEMPTED"
        or "BOOT_FAIL" or "DEADLINE" or "OUT_OF_MEMORY" or "REVOKED");

    /// <summary>Whether it waits for something that no other job's end will bring.</summary>
    public bool IsStuck => State == "PENDING" && WaitingReasons.Cure(Reason) is not null;
}

/// <summary>Slurm's own commands, found on the PATH. Their arguments pass through no shell.</summary>
internal static partial class SlurmClient
{
    private const int DefaultArrayLimit = 1001;

    // These would filter the queue, make sbatch block, or hand the grant of a job that submits to the jobs that it submits.
    private static readonly string[] MisleadingVariables =
        ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT", "SBATCH_ARRAY_INX", "SLURM_ARRAY_", "SLURM_CPUS_PER_TASK", "SLURM_MEM_PER_"];

    /// <summary>Fails unless there is an sbatch to run.</summary>
    public static void RequireInstalled() => Run("sbatch", ["--version"]);

    /// <returns>The job's number.</returns>
    public static string Submit(IEnumerable<string> arguments, string script)
    {
        string answer = Run("sbatch", arguments, script);
        return JobNumber().Match(answer) is { Success: true } number
            ? number.Groups[1].Value
            : throw new CredibilityException(Failure.System, $"sbatch gave no job number, but said '{answer.Trim()}'.");
    }

    /// <summary>Jobs are found by name, since Slurm uses numbers again, and fails on one that it has forgotten.</summary>
    /// <param name="names">The jobs' names.</param>
    /// <param name="user">Their owner. Without one, the controller sends every job that it has, and squeue picks.</param>
    public static QueueEntry[] Queue(IEnumerable<string> names, string? user = null)
    {
        string[] owner = string.IsNullOrEmpty(user) ? [] : [$"--user={user}"];
        string listing = Run("squeue", [
            "--noheader", "--all", "--array", "--states=all", $"--name={string.Join(',', names)}", .. owner,
            "--Format=Name:100,ArrayJobID:20,ArrayTaskID:20,State:30,exit_code:20,Reason:100"]);
        return [.. listing.Split('\n')
            .Select(line => line.Split(' ', 6, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
            .Where(cells => cells.Length == 6)
            .Select(cells => new QueueEntry(cells[0], cells[1], Number(cells[2]), cells[3], WaitStatus(cells[4]), cells[5]))];
    }

    /// <summary>Slurm 22.05 prints the wait status itself, and 23.02 and later print "exit:signal".</summary>
    public static int WaitStatus(string exitCode)
    {
        int colon = exitCode.IndexOf(':');
        return colon < 0 ? Number(exitCode) : (Number(exitCode[..colon]) << 8) | Number(exitCode[(colon + 1)..]);
    }

    public static void Cancel(IEnumerable<string> jobs) => Run("scancel", ["--quiet", .. jobs]);

    /// <summary>The most elements that an array may have; Slurm's default if it does not say.</summary>
    public static int ArrayLimit()
    {
        try
        {
            return ArrayLimitIn(Run("scontrol", ["show", "config"]));
        }
        catch (CredibilityException)
        {
            return DefaultArrayLimit;
        }
    }

    /// <summary>A limit of 0 turns arrays off, which leaves one plain job.</summary>
    public static int ArrayLimitIn(string configuration) => ArrayLimits().Matches(configuration)
        .Select(limit => Math.Max(1, Number(limit.Groups[1].Value))).DefaultIfEmpty(DefaultArrayLimit).Min();

    private static int Number(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? number : 0;

    private static string Run(string program, IEnumerable<string> arguments, string input = "")
    {
        var start = new ProcessStartInfo(Find(program), arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(IsMisleading).ToArray())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
            Feed(process, input);
            process.WaitForExit();
            return process.ExitCode == 0
                ? output.Result
                : throw new CredibilityException(
                    Failure.System, $"{program} failed with exit code {process.ExitCode}:\n{error.Result.Trim()}");
        }
        catch (Win32Exception error)
        {
            throw new CredibilityException(Failure.System, $"{program} cannot be run: {error.Message}", error);
        }
    }

    // .NET would look in the current folder first.
    private static string Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Select(folder => Path.GetFullPath(Path.Join(folder, program))).FirstOrDefault(File.Exists)
        ?? throw new CredibilityException(
            Failure.System, $"{program} is not on the PATH. Run this on a machine of the cluster that has Slurm's commands.");

    private static bool IsMisleading(string name) =>
        MisleadingVariables.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal));

    private static void Feed(Process process, string input)
    {
        try
        {
            using StreamWriter writer = process.StandardInput;
            writer.Write(input);
        }
        catch (IOException)
        {
            // It refused its options before it read the script, and says so itself.
        }
    }

    [GeneratedRegex(@"^(\d+)(;.*)?$", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex(@"\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)")]
    private static partial Regex ArrayLimits();
}
