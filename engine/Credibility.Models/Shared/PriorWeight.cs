using System.Text.Json.Nodes;
using Credibility.Core.Contracts;

namespace Credibility.Models.Shared;

/// <summary>The weight that a prior is worth. It is infinite where risks do not differ, and JSON has no such number.</summary>
internal static class PriorWeight
{
    private const string InfiniteWord = "infinite";

    /// <summary>Null if it is left to fit.</summary>
    public static double? Read(ModelSettings settings, OptionSpec option)
    {
        GivenParameter? given = GivenParameter.Find(settings, option);
        return given?.Is(InfiniteWord) == true ? double.PositiveInfinity : given?.Positive();
    }

    public static JsonNode ToJson(double weight) => double.IsFinite(weight) ? weight : (JsonNode)InfiniteWord;

    public static SummaryCell ToCell(double weight) => double.IsFinite(weight) ? weight : (SummaryCell)InfiniteWord;
}
