using Credibility.Core.Contracts;
using Credibility.Models.ClaimFunctions;
using static System.FormattableString;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Conjugate;

/// <summary>A prior on a few kinds of risk (Jewell 1976, section 3).</summary>
/// <param name="Points">Each kind's true premium, ascending.</param>
/// <param name="Stated">Their probabilities as they were given, which may be rounded.</param>
internal sealed record DiscretePrior(double[] Points, double[] Stated)
{
    private const int MaxPoints = 100;

    public double[] Probabilities { get; } = Shares.Scaled(Stated);

    public double Mean => Points.Zip(Probabilities, (point, probability) => point * probability).Sum();

    public static bool IsAskedFor(ModelSettings job) =>
        IsGiven(job, ConjugateOptions.Support) || IsGiven(job, ConjugateOptions.Probabilities);

    public static DiscretePrior Read(ModelSettings job, ConjugateSettings settings)
    {
        (OptionSpec support, OptionSpec probabilities) = (ConjugateOptions.Support, ConjugateOptions.Probabilities);
        Family family = settings.Family;
        Refuse(
            !IsGiven(job, support) || !IsGiven(job, probabilities),
            $"Give {support} and {probabilities} together: a discrete prior is never fitted.");
        OptionSpec[] others = [ConjugateOptions.Alpha, ConjugateOptions.Beta, ConjugateOptions.Mean, ConjugateOptions.Between];
        foreach (OptionSpec other in others)
        {
            Refuse(IsGiven(job, other), $"Give the prior with {support} or with {other}, not both, counting --parameters.");
        }

        OptionSpec dispersion = family.HasNormalPrior ? ConjugateOptions.Within : ConjugateOptions.Shape;
        Refuse(settings.Dispersion is not > 0, $"With {support}, --family {family.Name} needs {dispersion}, a number above 0.");

        (string source, double[] points) = Numbers(job, support);
        Refuse(points.Length is < 2 or > MaxPoints, $"{source} takes 2 to {MaxPoints} points, not {points.Length}.");
        FunctionSettings.RequireAscending(source, points, MaxPoints);
        (bool fits, string range) = family.Likelihood switch
        {
            Likelihood.Normal => (true, ""),
            Likelihood.Binomial => (points[0] >= 0 && points[^1] <= 1, "from 0 to 1"),
            Likelihood.Poisson or Likelihood.NegativeBinomial or Likelihood.Life => (points[0] >= 0, "of 0 or more"),
            _ => (points[0] > 0, "above 0"),
        };
        Refuse(!fits, $"With --family {family.Name}, {source} takes true premiums {range}.");

        (source, double[] stated) = Numbers(job, probabilities);
        Refuse(stated.Length != points.Length, Invariant($"{source} needs one for each of the {points.Length} points."));
        Refuse(stated.Any(probability => probability <= 0), $"{source} must all be above 0. Leave out a point that no risk has.");
        return new DiscretePrior(points, Shares.RequireWhole(source, stated));
    }

    private static bool IsGiven(ModelSettings job, OptionSpec option) =>
        job.Options.Has(option) || job.Parameters?[option.Name] is not null;

    private static (string Source, double[] Numbers) Numbers(ModelSettings job, OptionSpec option) => job.Options.Has(option)
        ? (option.ToString(), [.. GivenParameter.FromOption(job, option).Select(entry => entry.GivenNumber())])
        : (GivenParameter.InFile(option.Name), FunctionSettings.Numbers(job.Parameters!, option.Name));
}
