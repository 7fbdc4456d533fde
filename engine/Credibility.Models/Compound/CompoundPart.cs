using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Compound;

/// <summary>
/// Frequency or severity: a hierarchical model whose options, parameters and messages carry the part's name, so that its
/// <c>--mean</c> is <c>--frequency-mean</c>.
/// </summary>
internal sealed partial class CompoundPart
{
    public const string Frequency = "frequency", Severity = "severity";

    private const string PoissonHint = ", use --within poisson for claim counts,";
    private const string NoWeight = "No row has a weight above 0, so nothing can be estimated. Check --weight";
    private const string NoClaim = "No row has a claim, so nothing can be estimated. Check --claims";

    private readonly string _name;

    public CompoundPart(string name, ModelSettings settings)
    {
        _name = name;
        Dictionary<string, IReadOnlyList<string>> options = [];
        JsonObject file = [];
        foreach (OptionSpec plain in HierarchicalSettings.Options)
        {
            OptionSpec own = plain == Estimator ? plain : plain with { Name = $"{name}-{plain.Name}" };
            if (settings.Options.Has(own))
            {
                options[plain.Name] = settings.Options.List(own);
            }

            file[GivenParameter.KeyOf(plain)] = settings.Parameters?[GivenParameter.KeyOf(own)]?.DeepClone();
        }

        HierarchicalSettings read = InOwnTerms(
            () => HierarchicalSettings.Read(settings with { Options = new OptionValues(options), Parameters = file }));
        Settings = read with { Remedies = read.Remedies with { Cap = name == Severity && !settings.Options.Has("cap") } };
    }

    /// <summary>The one option that both parts share.</summary>
    public static OptionSpec Estimator { get; } = HierarchicalSettings.Options.Single(option => option.Name == "estimator");

    public HierarchicalSettings Settings { get; }

    public static OptionSpec[] Options(string name) =>
    [
        new($"{name}-mean", "M", $"The collective {name}, if it is known."),
        new($"{name}-mean-variance", "H", $"The variance of --{name}-mean as a prior, which the book then updates."),
        name == Frequency
            ? new($"{name}-within", "S|poisson", "The variance of the claim count on a weight of 1; poisson takes the mean.")
            : new($"{name}-within", "S", "The variance of one claim's amount about its risk's mean."),
        new($"{name}-between", "A,B,...", $"The between variance of {name} at each level, coarsest first.", IsList: true),
    ];

    /// <summary>Estimates from the moments that start at the given column of the risks' statistics.</summary>
    public Estimate Estimate(Book book, int offset)
    {
        Estimate estimate = InOwnTerms(() => Estimation.Run(book, Settings, offset));
        return estimate with { Warnings = [.. estimate.Warnings.Select(each => each with { Message = Reword(each.Message) })] };
    }

    public void Write(JsonObject parameters, Estimate estimate)
    {
        foreach ((string key, JsonNode? value) in HierarchicalModel.Parameters(Settings, estimate, tariffPower: null))
        {
            parameters[$"{_name}_{key}"] = value?.DeepClone();
        }
    }

    public IEnumerable<SummaryTable> Tables(Estimate estimate) => HierarchicalSummary.Tables(Settings, estimate)
        .Select(table => table with { Headings = [$"{_name} {table.Headings[0]}", .. table.Headings.Skip(1)] });

    [GeneratedRegex("(?<=--)(?=mean|within|between)|(?<=\")(?=(mean|mean_variance|within|between)\")")]
    private static partial Regex BeforeParameterName();

    private T InOwnTerms<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (CredibilityException error) when (error.Failure is Failure.Usage or Failure.Model)
        {
            throw new CredibilityException(error.Failure, Reword(error.Message), error);
        }
    }

    private string Reword(string message)
    {
        string text = _name == Severity
            ? message.Replace(PoissonHint, ",", StringComparison.Ordinal).Replace(NoWeight, NoClaim, StringComparison.Ordinal)
            : message;
        return (_name == Severity ? "Severity (rows with claims, weighted by their count): " : "Frequency: ")
            + BeforeParameterName().Replace(text, place => _name + (text[place.Index - 1] == '-' ? '-' : '_'));
    }
}
