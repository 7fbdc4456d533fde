using System.Text.Json.Nodes;

namespace Credibility.Core.Contracts;

/// <summary>Parameters fitted against a tariff describe factors on it, and mean nothing on another scale.</summary>
internal static class Tariff
{
    public const string PowerKey = "tariff_power";

    /// <summary>Lists the columns, where each measure has its own.</summary>
    public const string ColumnsKey = "tariffs";

    /// <summary>What a risk's weight is, being exposure × tariff^(2 − power).</summary>
    public static string WeightName(double? power) => power is null or 1 ? "expected loss" : "model weight";

    /// <summary>The job's power, null without a tariff. A file of parameters that was fitted with another is refused.</summary>
    public static double? PowerOf(ModelSettings settings) =>
        GivenParameter.FromFile(PowerKey, settings.Parameters?[PowerKey]) is { } fitted && fitted.Number() != settings.TariffPower
            ? throw CredibilityException.Usage(
                $"The file of --parameters was fitted against a tariff: give --prior and --power {fitted.Text}.")
            : settings.TariffPower;

    /// <summary>Adds the power, if there is one, to a fit's parameters.</summary>
    public static void Write(JsonObject parameters, double? power)
    {
        if (power is not null)
        {
            parameters[PowerKey] = power;
        }
    }
}
