using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using Credibility.Core;

namespace Credibility.Benchmarks.Peers;

/// <summary>What one whole process took.</summary>
internal readonly record struct Cost(double Seconds, long PeakBytes);

/// <summary>Runs a command and measures it from outside.</summary>
internal static class ChildProcess
{
    public const string MeasureVerb = "measure";

    /// <summary>
    /// The system reports one peak for all of a process's children, and counts the parent's size into it. So each
    /// command is started by a small go-between of its own, which is this program again.
    /// </summary>
    public static Cost Measure(IEnumerable<string> command)
    {
        string[] figures = Run([Environment.ProcessPath!, MeasureVerb, .. command]).Split(' ');
        return new Cost(
            double.Parse(figures[0], CultureInfo.InvariantCulture), long.Parse(figures[1], CultureInfo.InvariantCulture));
    }

    /// <summary>The go-between: prints the command's seconds and peak resident bytes.</summary>
    public static int MeasureHere(string[] command)
    {
        long start = Stopwatch.GetTimestamp();
        Run(command);
        Console.Write($"{Stopwatch.GetElapsedTime(start).TotalSeconds} {PeakBytesOfChildren()}");
        return 0;
    }

    /// <summary>What the command printed.</summary>
    public static string Run(string[] command)
    {
        using Process process = Process.Start(new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new CredibilityException(
                Failure.System, $"{Path.GetFileName(command[0])} {command[1]} exited with {process.ExitCode}.");
    }

    private static unsafe long PeakBytesOfChildren()
    {
        // A struct rusage is eighteen longs, and the peak follows two times of two longs each.
        const int Children = -1;
        long* usage = stackalloc long[18];
        return GetResourceUsage(Children, usage) == 0
            ? usage[4] * (OperatingSystem.IsMacOS() ? 1 : 1024)
            : throw new CredibilityException(Failure.System, "The system does not report the memory of child processes.");
    }

    [DllImport("libc", EntryPoint = "getrusage")]
    private static extern unsafe int GetResourceUsage(int who, long* usage);
}
