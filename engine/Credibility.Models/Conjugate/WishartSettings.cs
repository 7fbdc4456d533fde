using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Conjugate;

/// <summary>What a job gives of a normal-Wishart prior. Null stands for a parameter to fit.</summary>
internal sealed record WishartSettings(IReadOnlyList<string> Levels, IReadOnlyList<string> Names)
{
    /// <summary>The prior's weight where risks do not differ. JSON has no such number.</summary>
    public const string InfiniteWord = "infinite";

    private const int MaxMeasures = 16;

    public double[]? Mean { get; init; }

    public double? Weight { get; init; }

    public Matrix<double>? Covariance { get; init; }

    public double? Tail { get; init; }

    public double? TariffPower { get; init; }

    public static WishartSettings Read(ModelSettings settings)
    {
        string[] names = [.. settings.Measures.Select(name => name.Trim())];
        if (names.Length > MaxMeasures)
        {
            throw CredibilityException.Usage($"--family normal-wishart takes up to {MaxMeasures} measures, not {names.Length}.");
        }

        if (settings.Parameters?["measures"] is { } fitted
            && !GivenParameter.Texts("measures", fitted).SequenceEqual(names, StringComparer.OrdinalIgnoreCase))
        {
            throw CredibilityException.Usage("The file of --parameters is for the measures "
                + $"{string.Join(", ", GivenParameter.Texts("measures", fitted))}. Name those, in that order.");
        }

        OptionSpec weight = ConjugateOptions.PriorWeight;
        return new WishartSettings(settings.Levels, names)
        {
            Mean = ReadMean(settings, names),
            Weight = GivenParameter.Find(settings, weight)?.Is(InfiniteWord) == true
                ? double.PositiveInfinity
                : GivenParameter.Find(settings, weight)?.Positive(),
            Covariance = ReadCovariance(settings, names),
            Tail = ConjugateOptions.Tail(settings),
            TariffPower = settings.TariffPower,
        };
    }

    private static Matrix<double>? ReadCovariance(ModelSettings settings, string[] names)
    {
        OptionSpec covariance = ConjugateOptions.Covariance;
        IReadOnlyList<string> entries = settings.Options.List(covariance);
        if (entries.Count == 0)
        {
            return GivenMatrix.FromFile(covariance.Name, settings.Parameters?[covariance.Name], names);
        }

        return GivenMatrix.LeavesOpen(entries) ? null : GivenMatrix.FromList(covariance.ToString(), entries, names);
    }

    private static double[]? ReadMean(ModelSettings settings, string[] names)
    {
        OptionSpec mean = ConjugateOptions.Mean;
        (string source, IReadOnlyList<string> texts) = settings.Options.Has(mean)
            ? (mean.ToString(), settings.Options.List(mean))
            : (GivenParameter.InFile(mean.Name), GivenParameter.Texts(mean.Name, settings.Parameters?[mean.Name]));
        if (GivenMatrix.LeavesOpen(texts))
        {
            return null;
        }

        return texts.Count == names.Length
            ? [.. texts.Select(text => OptionValues.ParseNumber(source, text))]
            : throw CredibilityException.Usage($"{source} needs a mean for each of {string.Join(", ", names)}.");
    }
}
