namespace Credibility.Core.Scalar;

/// <summary>What the messages of an <see cref="Estimation"/> call the things that a user can change.</summary>
internal sealed record ScalarWording
{
    public string Mean { get; init; } = "--mean";

    public string Within { get; init; } = "--within";

    public string Between { get; init; } = "--between";

    public string Weight { get; init; } = "--weight";

    /// <summary>What a row must have to count as an observation.</summary>
    public string Observation { get; init; } = "a weight above 0";

    /// <summary>Whether the observations could be claim counts, so that a Poisson variance is worth suggesting.</summary>
    public bool MayBeCounts { get; init; } = true;
}
