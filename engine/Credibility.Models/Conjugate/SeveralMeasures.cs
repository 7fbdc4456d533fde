using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Conjugate;

/// <summary>Reads the options that the families of several measures share.</summary>
internal static class SeveralMeasures
{
    private const int MaxMeasures = 16;

    public static string[] Names(ModelSettings settings, Family family)
    {
        string[] names = [.. settings.Measures.Select(name => name.Trim())];
        if (names.Length > MaxMeasures)
        {
            throw CredibilityException.Usage($"--family {family.Name} takes up to {MaxMeasures} measures, not {names.Length}.");
        }

        if (settings.Parameters?["measures"] is { } fitted
            && !GivenParameter.Texts("measures", fitted).SequenceEqual(names, StringComparer.OrdinalIgnoreCase))
        {
            throw CredibilityException.Usage("The file of --parameters is for the measures "
                + $"{string.Join(", ", GivenParameter.Texts("measures", fitted))}. Name those, in that order.");
        }

        return names;
    }

    /// <summary>The means are null if they are left to fit.</summary>
    public static (string Source, double[]? Means) Means(ModelSettings settings, string[] names)
    {
        OptionSpec mean = ConjugateOptions.Mean;
        (string source, IReadOnlyList<string> texts) = settings.Options.Has(mean)
            ? (mean.ToString(), settings.Options.List(mean))
            : (GivenParameter.InFile(mean.Name), GivenParameter.Texts(mean.Name, settings.Parameters?[mean.Name]));
        if (GivenMatrix.LeavesOpen(texts))
        {
            return (source, null);
        }

        return texts.Count == names.Length
            ? (source, [.. texts.Select(text => OptionValues.ParseNumber(source, text))])
            : throw CredibilityException.Usage($"{source} needs a mean for each of {string.Join(", ", names)}.");
    }
}
