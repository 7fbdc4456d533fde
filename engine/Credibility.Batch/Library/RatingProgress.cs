namespace Credibility.Batch;

/// <summary>How far a run has got.</summary>
public sealed class RatingProgress
{
    internal RatingProgress(string stage, double? fraction) => (Stage, Fraction) = (stage, fraction);

    /// <summary>
    /// A word for people to read, such as <c>scan</c>, <c>group</c>, <c>estimate</c> or <c>rate</c>. A run may start again
    /// at its first stage.
    /// </summary>
    public string Stage { get; }

    /// <summary>The part of the stage that is done, from 0 to 1; null where that is not known.</summary>
    public double? Fraction { get; }
}
