using System.Globalization;
using Credibility.Pipeline;

namespace Credibility.Batch.Library;

/// <summary>Calls a host's handler one call at a time, in the culture of the thread that started the run.</summary>
internal sealed class ProgressRelay(IProgress<RatingProgress> handler) : IProgress<RunProgress>
{
    private readonly Lock _gate = new();
    private readonly (CultureInfo, CultureInfo) _hostCultures = (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture);

    /// <summary>What the handler threw, if it did.</summary>
    public Exception? Failure { get; private set; }

    public void Report(RunProgress value)
    {
        lock (_gate)
        {
            if (Failure is null)
            {
                Call(new RatingProgress(value.Stage, value.Fraction));
            }

            // The run is not shown the exception itself, which it might take for a fault of its own files.
            if (Failure is not null)
            {
                throw new InvalidOperationException("The handler of progress failed.");
            }
        }
    }

    private void Call(RatingProgress progress)
    {
        (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) = _hostCultures;
        try
        {
            handler.Report(progress);
        }
        catch (Exception error)
        {
            Failure = error;
        }
        finally
        {
            CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = CultureInfo.InvariantCulture;
        }
    }
}
