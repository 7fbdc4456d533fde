using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical;
using static Credibility.Core.Contracts.Refusals;

namespace Credibility.Models.Compound;

internal sealed record CompoundSettings(ExtraColumn Claims, CompoundPart Frequency, CompoundPart Severity, double? TariffPower);

/// <summary>Each part has the hierarchical model's options under its own name, as in <c>--frequency-mean</c>.</summary>
internal static class CompoundOptions
{
    private static readonly HierarchicalOptions s_frequency =
        OfPart(CompoundPart.Frequency, "S|poisson", "The variance of the claim count on a weight of 1; poisson takes the mean.");

    private static readonly HierarchicalOptions s_severity =
        OfPart(CompoundPart.Severity, "S", "The variance of one claim's amount about its risk's mean.");

    public static IReadOnlyList<OptionSpec> All { get; } = [ClaimCount.Option, .. s_frequency.All, .. s_severity.Parameters];

    public static CompoundSettings Read(ModelSettings job)
    {
        Refuse(job.Measures.Count != 1, "The compound model takes one column for --loss, and the count in --claims.");
        ExtraColumn claims = ClaimCount.Column(job) ?? throw CredibilityException.Usage(
            $"The compound model needs each row's number of claims: add {ClaimCount.Option} COL.");
        double? tariffPower = Tariff.PowerOf(job);
        Refuse(
            tariffPower is not (null or 1),
            "The compound model counts claims against the loss that the tariff expects, so it needs --power 1.");

        GivenParameter.RequireAnyInFile(job, [.. All.Where(option => option != ClaimCount.Option)]);
        CompoundPart frequency = ReadFrequency(job), severity = ReadSeverity(job);
        Refuse(severity.Settings.Poisson, $"{s_severity.Within} takes a number: poisson is for {s_frequency.Within}.");
        Refuse(frequency.Settings.Prior?.Mean < 0, $"{s_frequency.Mean} counts claims, so it cannot be negative.");
        return new CompoundSettings(claims, frequency, severity, tariffPower);
    }

    private static HierarchicalOptions OfPart(string name, string withinValue, string withinHelp) => new(
        new($"{name}-mean", "M", $"The collective {name}, if it is known."),
        new($"{name}-mean-variance", "H", $"The variance of --{name}-mean as a prior, which the book then updates."),
        new($"{name}-within", withinValue, withinHelp),
        new($"{name}-between", "A,B,...", $"The between variance of {name} at each level, coarsest first.", IsList: true));

    private static CompoundPart ReadFrequency(ModelSettings job)
    {
        const string Heading = "Frequency";
        ScalarSettings settings = CompoundPart.Under(Heading, () => s_frequency.ReadPart(job));
        settings = settings with { Remedies = settings.Remedies with { Cap = false } };
        return new CompoundPart(CompoundPart.Frequency, Heading, Offset: 0, settings);
    }

    private static CompoundPart ReadSeverity(ModelSettings job)
    {
        const string Heading = "Severity (rows with claims, weighted by their count)";
        ScalarSettings settings = CompoundPart.Under(Heading, () => s_severity.ReadPart(job));
        settings = settings with
        {
            Wording = settings.Wording with { Observation = "a claim", Weight = $"{ClaimCount.Option}", MayBeCounts = false },
        };
        return new CompoundPart(CompoundPart.Severity, Heading, Offset: WeightedMoments.Size, settings);
    }
}
