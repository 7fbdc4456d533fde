using System.Diagnostics;

namespace Credibility.Batch;

/// <summary>Times the stages of a run, and reports how far each has got.</summary>
internal sealed class StageClock(IProgress<RunProgress>? progress)
{
    private readonly List<(string Stage, TimeSpan Time)> _finished = [];
    private string? _stage;
    private long _started;

    /// <summary>The stages so far, the current one included.</summary>
    public IReadOnlyList<(string Stage, TimeSpan Time)> Stages =>
        _stage is null ? [] : [.. _finished, (_stage, Stopwatch.GetElapsedTime(_started))];

    public void Begin(string stage)
    {
        if (_stage is not null)
        {
            _finished.Add(Stages[^1]);
        }

        (_stage, _started) = (stage, Stopwatch.GetTimestamp());
        progress?.Report(new RunProgress(stage, null));
    }

    public void Advance(long done, long total) =>
        progress?.Report(new RunProgress(_stage!, Math.Min(1, done / Math.Max(total, 1.0))));
}
