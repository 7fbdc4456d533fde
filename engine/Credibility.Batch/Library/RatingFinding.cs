namespace Credibility.Batch;

/// <summary>A doubt about the book, the job or the fit.</summary>
public sealed class RatingFinding
{
    internal RatingFinding(string code, string message) => (Code, Message) = (code, message);

    /// <summary>
    /// The kind of finding, such as <c>period-trend</c>, as the options <c>fail-on</c> and <c>allow</c> name it.
    /// </summary>
    public string Code { get; }

    /// <summary>What was seen, and what to do next.</summary>
    public string Message { get; }
}
