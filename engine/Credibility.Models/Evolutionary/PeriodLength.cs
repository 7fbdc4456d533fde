using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary;

/// <summary>The period that a fit's drift and persistence are counted in.</summary>
internal sealed record PeriodLength(PeriodScale Scale, double Step)
{
    public const string Key = "period";

    /// <summary>That of the file of parameters; null if it has none.</summary>
    public static PeriodLength? Read(ModelSettings settings)
    {
        if (settings.Parameters?[Key] is not { } entry)
        {
            return null;
        }

        GivenParameter? scale = GivenParameter.FromFile(Key, (entry as JsonObject)?["scale"]);
        if (scale is null || GivenParameter.FromFile(Key, entry["step"])?.Number() is not (> 0 and double step))
        {
            throw CredibilityException.Usage(
                $"{GivenParameter.InFile(Key)} must have a scale and a step above 0, "
                + """such as { "scale": "months", "step": 0.25 }.""");
        }

        return new PeriodLength((PeriodScale)scale.Choice([.. Enum.GetValues<PeriodScale>().Select(Name)]), step);
    }

    public JsonObject ToJson() => new() { ["scale"] = Name(Scale), ["step"] = Step };

    private static string Name(PeriodScale scale) => scale.ToString().ToLowerInvariant();
}
