using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Core.Contracts;

/// <summary>The rules of <c>--mean</c>, <c>--within</c> and <c>--between</c> that the models of one measure share.</summary>
internal static class StructuralParameters
{
    /// <summary>As the value of <c>--within</c>, it takes the mean as the variance.</summary>
    public const string PoissonWord = "poisson";

    public static OptionSpec Mean { get; } = new("mean", "M", "The collective mean, if it is known.");

    public static OptionSpec Within { get; } = new(
        "within", "S|poisson", "The variance of an observation of weight 1 about its risk's mean; poisson takes the mean.");

    /// <summary>Refuses what <c>--within poisson</c> does not go with.</summary>
    public static void CheckPoisson(bool poisson, double? tariffPower, double? mean) =>
        CheckPoisson(poisson, tariffPower, mean, Within, Mean);

    /// <summary>The same where the two options have other names.</summary>
    public static void CheckPoisson(bool poisson, double? tariffPower, double? mean, OptionSpec within, OptionSpec meanOption)
    {
        Refuse(
            poisson && tariffPower is not (null or 1),
            $"{within} poisson needs --power 1: a count's variance is proportional to its mean.");
        Refuse(poisson && mean <= 0, $"{within} poisson takes the mean as the variance, so {meanOption} must be above 0.");
    }

    /// <summary>The variances that the option lists and those that the file lists. Either is null if it has no list.</summary>
    public static (GivenParameter?[]? Option, GivenParameter?[]? File) Lists(ModelSettings settings, OptionSpec between)
    {
        string key = GivenParameter.KeyOf(between);
        GivenParameter?[]? option =
            settings.Options.Has(between) ? [.. GivenParameter.FromOption(settings, between).Select(NullIfBlank)] : null;
        GivenParameter?[]? file = settings.Parameters?[key] is { } node ? GivenParameter.ListFromFile(key, node) : null;
        return (option, file);
    }

    /// <summary>Passes an estimate through, unless it has overflowed.</summary>
    public static double Finite(double value) => double.IsFinite(value)
        ? value
        : throw CredibilityException.Model("The ratios or weights are too large or too small for their variances to be computed. "
            + "Look for placeholder values, or change their units.");

    private static GivenParameter? NullIfBlank(GivenParameter entry) => entry.Text.Trim() is "" ? null : entry;
}
