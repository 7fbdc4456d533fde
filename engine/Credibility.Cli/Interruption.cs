using System.Runtime.InteropServices;

namespace Credibility.Cli;

/// <summary>Turns a signal into a cancellation, so that a run can clear up. A second signal ends it at once.</summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private PosixSignalRegistration[] _registrations = [];

    public CancellationToken Token => _source.Token;

    /// <summary>As shells have it: 128 plus the signal's number.</summary>
    public int ExitCode { get; private set; } = 130;

    public static Interruption BySignals()
    {
        var interruption = new Interruption();
        interruption._registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, interruption.Receive),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, interruption.Receive),
        ];
        if (OperatingSystem.IsWindows())
        {
            // Ctrl-Break, which is all that a program can send to one child of its own.
            PosixSignalRegistration ctrlBreak = PosixSignalRegistration.Create(PosixSignal.SIGQUIT, interruption.Receive);
            interruption._registrations = [.. interruption._registrations, ctrlBreak];
        }

        return interruption;
    }

    public void Receive(PosixSignalContext context)
    {
        context.Cancel = !_source.IsCancellationRequested;
        ExitCode = context.Signal == PosixSignal.SIGTERM ? 143 : 130;
        _source.Cancel();
    }

    // The source is left to the collector, since a signal's handler may still be running.
    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }
    }
}
