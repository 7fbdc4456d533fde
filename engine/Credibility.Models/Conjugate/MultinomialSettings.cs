using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Conjugate;

/// <summary>What a job gives of a Dirichlet prior for the mix of claim types. Null stands for a parameter to fit.</summary>
/// <param name="Levels">The keys.</param>
/// <param name="Types">The columns of counts.</param>
/// <param name="Mean">The collective shares, as they were given.</param>
/// <param name="Weight">The claims that the prior is worth.</param>
/// <param name="Tail">What the interval leaves on each side; null without one.</param>
internal sealed record MultinomialSettings(
    IReadOnlyList<string> Levels, IReadOnlyList<string> Types, double[]? Mean, double? Weight, double? Tail)
{
    public static MultinomialSettings Read(ModelSettings settings, Family family)
    {
        string[] types = SeveralMeasures.Names(settings, family);
        Refusals.Refuse(
            types.Length < 2, "--family multinomial needs a column of counts for each type, such as --loss fire,theft,water.");
        (string source, double[]? mean) = SeveralMeasures.Means(settings, types);
        return new MultinomialSettings(
            settings.Levels,
            types,
            mean is null ? null : Shares.RequireWhole(source, mean),
            PriorWeight.Read(settings, ConjugateOptions.PriorWeight),
            ConjugateOptions.Tail(settings));
    }
}
