using System.Diagnostics;
using System.Runtime.InteropServices;
using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

/// <summary>A process of the tool that runs a millisecond at a time, so that a test can act at a moment of its choice.</summary>
internal sealed partial class SteppedRun : IDisposable
{
    public const int Interrupt = 2, Kill = 9, Terminate = 15;
    private const int Continue = 18, Stop = 19;
    private const int Tries = 10;

    private readonly Process _process;

    // A shell starts its background jobs with SIGINT ignored, and their children inherit that.
    private SteppedRun(string[] arguments) => _process = Start(["env", "--default-signal=INT"], arguments);

    /// <summary>Starts the tool through a command that ends by executing it.</summary>
    public static Process Start(string[] launcher, string[] arguments)
    {
        return Process.Start(
            new ProcessStartInfo(launcher[0], [.. launcher[1..], .. Tool.Command, .. arguments])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,

                // A killed runtime would leave its diagnostic pipes in the temporary folder.
                Environment = { ["DOTNET_EnableDiagnostics"] = "0" },
            })!;
    }

    /// <summary>
    /// A run that stands still at the moment. If a busy machine lets it slip past, the files are prepared anew for another.
    /// </summary>
    public static SteppedRun PausedAt(Func<SteppedRun, bool> moment, Action prepare, string[] arguments)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It watches the process through /proc.");
        for (int attempt = 0; attempt < Tries; attempt++)
        {
            prepare();
            var run = new SteppedRun(arguments);
            for (; run.Pause(); run.Send(Continue), Thread.Sleep(1))
            {
                if (moment(run))
                {
                    return run;
                }
            }

            using (run)
            {
                Tool.Finish(run._process).Succeeded();
            }
        }

        throw new InvalidOperationException($"None of {Tries} runs was seen at the moment that the test waits for.");
    }

    /// <summary>Whether it has a file open whose path starts so, even one that is deleted.</summary>
    public bool HasOpen(string start) => Directory.GetFileSystemEntries($"/proc/{_process.Id}/fd")
        .Any(link => new FileInfo(link).LinkTarget?.StartsWith(start, StringComparison.Ordinal) == true);

    /// <summary>Lets it go on to its end, after a signal if one is given.</summary>
    public ToolRun Finish(int signal = Continue)
    {
        Send(signal);
        Send(Continue);
        return Tool.Finish(_process);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int SendSignal(int process, int signal);

    private void Send(int signal) => _ = _process.HasExited ? 0 : SendSignal(_process.Id, signal);

    /// <summary>False if it has ended.</summary>
    private bool Pause()
    {
        Send(Stop);
        while (!_process.HasExited && !StandsStill())
        {
            Thread.Sleep(1);
        }

        return !_process.HasExited;
    }

    private bool StandsStill()
    {
        try
        {
            return Directory.GetDirectories($"/proc/{_process.Id}/task") is [_, ..] threads
                && threads.All(thread => File.ReadAllText($"{thread}/stat").Contains(") T ", StringComparison.Ordinal));
        }
        catch (IOException)
        {
            return false;
        }
    }
}
