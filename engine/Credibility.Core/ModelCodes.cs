namespace Credibility.Core;

/// <summary>The codes of findings about a fit.</summary>
internal static class ModelCodes
{
    public const string Uncoded = "uncoded";
}
