using Credibility.Pipeline;

namespace Credibility.Cli.Display;

/// <summary>A line of JSON for the start of each stage, and then one a second with its share. Any thread may report.</summary>
internal sealed class LoggedProgress(RunLog log, Action<string> writeLine, TimeProvider clock) : IProgress<RunProgress>
{
    private static readonly TimeSpan s_pause = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private string? _stage;
    private long _written;

    public void Report(RunProgress value)
    {
        lock (_gate)
        {
            if (value.Stage != _stage)
            {
                Write(value.Stage, share: null);
            }
            else if (value.Fraction is not null && clock.GetElapsedTime(_written) >= s_pause)
            {
                Write(value.Stage, value.Fraction);
            }
        }
    }

    private void Write(string stage, double? share)
    {
        _stage = stage;
        _written = clock.GetTimestamp();
        writeLine(log.Entry("info", "progress", stage, share));
    }
}
