namespace Credibility.Benchmarks.Measuring;

internal enum Status
{
    Right,
    Wrong,
    Failed,
    Skipped,
    TimedOut,
}

/// <summary>A job cannot run on this machine, which is nobody's fault.</summary>
internal sealed class SkippedException(string reason) : Exception(reason);

/// <summary>How a job ended, with the evidence for its answer or the reason that it has none.</summary>
internal sealed record Verdict(Status Status, string Note)
{
    public static Verdict Of((bool IsRight, string Evidence) check) =>
        new(check.IsRight ? Status.Right : Status.Wrong, check.Evidence);

    /// <summary>Runs a job. Only an interruption escapes, so that one job's failure does not cost the others.</summary>
    public static Verdict Attempt(Func<Verdict> job)
    {
        try
        {
            Interruption.Token.ThrowIfCancellationRequested();
            return job();
        }
        catch (Exception error) when (!Interruption.Token.IsCancellationRequested)
        {
            return new(
                error switch { SkippedException => Status.Skipped, TimeoutException => Status.TimedOut, _ => Status.Failed },
                error.Message.ReplaceLineEndings(" ").Trim());
        }
    }

    /// <summary>1 if an answer is wrong or a job failed. A missed target is only marked, since times vary.</summary>
    public static int ExitCode(IEnumerable<Verdict> verdicts) =>
        verdicts.Any(verdict => verdict.Status is Status.Wrong or Status.Failed) ? 1 : 0;

    public override string ToString() =>
        Status switch { Status.Wrong => "WRONG: ", Status.Failed => "FAILED: ", Status.Skipped => "skipped: ", _ => "" } + Note;
}
