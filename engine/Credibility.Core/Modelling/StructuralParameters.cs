using static Credibility.Core.Modelling.Refusals;

namespace Credibility.Core.Modelling;

/// <summary>The rules of <c>--mean</c>, <c>--within</c> and <c>--between</c> that the models of one measure share.</summary>
internal static class StructuralParameters
{
    /// <summary>As the value of <c>--within</c>, it takes the mean as the variance.</summary>
    public const string PoissonWord = "poisson";

    public static OptionSpec Mean { get; } = new("mean", "M", "The collective mean, if it is known.");

    public static OptionSpec Within { get; } = new(
        "within", "S|poisson", "The variance of an observation of weight 1 about its risk's mean; poisson takes the mean.");

    /// <summary>Refuses what <c>--within poisson</c> does not go with.</summary>
    public static void CheckPoisson(bool poisson, double? tariffPower, double? mean)
    {
        Refuse(
            poisson && tariffPower is not (null or 1),
            "--within poisson needs --power 1: a count's variance is proportional to its mean.");
        Refuse(poisson && mean <= 0, "--within poisson takes the mean as the variance, so --mean must be above 0.");
    }

    /// <summary>The variances that the option lists and those that the file lists. Either is null if it has no list.</summary>
    public static (Entry?[]? Option, Entry?[]? File) Lists(ModelSettings settings, OptionSpec between) => (
        settings.Options.Has(between) ? [.. Entry.FromOption(settings, between).Select(NullIfBlank)] : null,
        settings.Parameters?[between.Name] is { } node ? Entry.ListFromFile(between.Name, node) : null);

    /// <summary>Passes an estimate through, unless it has overflowed.</summary>
    public static double Finite(double value) => double.IsFinite(value)
        ? value
        : throw CredibilityException.Model("The ratios or weights are too large or too small for their variances to be computed. "
            + "Look for placeholder values, or change their units.");

    private static Entry? NullIfBlank(Entry entry) => entry.Text.Trim() is "" ? null : entry;
}
