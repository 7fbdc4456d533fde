namespace Credibility.Models.ClaimFunctions;

/// <summary>The points that a job gives, or else null for so many of the book's quantiles.</summary>
internal sealed record GridChoice(double[]? Given, int Points);
