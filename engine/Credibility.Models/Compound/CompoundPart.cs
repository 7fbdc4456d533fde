using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical;
using Credibility.Models.Hierarchical.FullError;

namespace Credibility.Models.Compound;

/// <summary>Frequency or severity: a scalar recursion whose parameters and messages carry the part's name.</summary>
/// <param name="Name">As in its options, its parameters and its result columns.</param>
/// <param name="Heading">Goes before each of its messages.</param>
/// <param name="Offset">The column of the risks' statistics at which its moments start.</param>
/// <param name="Settings">Its estimator and given parameters.</param>
internal sealed record CompoundPart(string Name, string Heading, int Offset, ScalarSettings Settings)
{
    public const string Frequency = "frequency", Severity = "severity";

    public Factor Factor => new(Settings) { Name = Name, Offset = Offset };

    /// <summary>Says in any error of the work which part it concerns.</summary>
    public static T Under<T>(string heading, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (CredibilityException error) when (error.Failure is Failure.Usage or Failure.Model)
        {
            throw new CredibilityException(error.Failure, $"{heading}: {error.Message}", error);
        }
    }

    public Estimate Estimate(Book book)
    {
        Estimate estimate = Under(Heading, () => Estimation.Run(book, Settings, Offset));
        return estimate with
        {
            Warnings = [.. estimate.Warnings.Select(each => each with { Message = $"{Heading}: {each.Message}" })],
        };
    }

    public PremiumMap StepDown(Fit fit) => PremiumMap.From(fit.OfBook.Part(Name), fit.OfParents.Part(Name), Offset);

    public void Write(JsonObject parameters, Estimate estimate)
    {
        foreach ((string key, JsonNode? value) in HierarchicalModel.Parameters(Settings, estimate, tariffPower: null))
        {
            parameters[$"{Name}_{key}"] = value?.DeepClone();
        }
    }

    public IEnumerable<SummaryTable> Tables(Estimate estimate) => HierarchicalSummary.Tables(Settings, estimate)
        .Select(table => table with { Headings = [$"{Name} {table.Headings[0]}", .. table.Headings.Skip(1)] });
}
