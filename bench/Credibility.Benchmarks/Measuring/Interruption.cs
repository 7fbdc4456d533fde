using System.Runtime.InteropServices;

namespace Credibility.Benchmarks.Measuring;

/// <summary>Turns a signal into a cancellation, so that a benchmark can clear up. A second signal ends it at once.</summary>
internal static class Interruption
{
    private static readonly CancellationTokenSource s_source = new();

    public static CancellationToken Token => s_source.Token;

    /// <returns>The benchmark's exit code or, as shells have it, 128 plus the signal's number.</returns>
    public static int Guard(Func<int> benchmark)
    {
        int exitCode = 0;
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Receive);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Receive);
        try
        {
            return benchmark();
        }
        catch (Exception) when (Token.IsCancellationRequested)
        {
            Console.Error.WriteLine("Interrupted.");
            return exitCode;
        }

        void Receive(PosixSignalContext context)
        {
            context.Cancel = !Token.IsCancellationRequested;
            exitCode = context.Signal == PosixSignal.SIGTERM ? 143 : 130;
            s_source.Cancel();
        }
    }
}
