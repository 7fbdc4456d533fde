namespace Credibility.Core;

/// <summary>A warning about the book, the job or the fit.</summary>
/// <param name="Code">Names the kind of finding. Jobs are written against it, so it never changes.</param>
/// <param name="Message">What was seen, with figures, and what to do next.</param>
internal sealed record Finding(string Code, string Message)
{
    /// <summary>The same finding, said of one part of a larger whole.</summary>
    public Finding After(string prefix) => this with { Message = prefix + Message };

    public override string ToString() => $"{Message} [{Code}]";
}
