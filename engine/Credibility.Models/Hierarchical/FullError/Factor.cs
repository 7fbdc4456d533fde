using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Scalar.Posterior;

namespace Credibility.Models.Hierarchical.FullError;

/// <summary>One of the independent hierarchical means whose product is a risk's true mean. Most models have only one.</summary>
/// <param name="Settings">Its estimator and given parameters.</param>
internal sealed record Factor(ScalarSettings Settings)
{
    /// <summary>Goes before the names of its parameters; empty for a model's only factor.</summary>
    public string Name { get; init; } = "";

    /// <summary>The column at which its moments start.</summary>
    public int Offset { get; init; }

    /// <summary>Makes those moments, if the risks' statistics do not hold them.</summary>
    public NodeMap? Moments { get; init; }

    private string Part => $"posterior:{Name}";

    /// <summary>Adds to a fit what <see cref="Posterior"/> needs, and the standard errors of the variances.</summary>
    public Belief Integrate(Book book, Fit fit, JsonObject errors, List<SummaryCell[]> lines)
    {
        Book seen = Moments is null ? book : book with { Risks = new DerivedLevel(book.Risks, Moments) };
        Estimate estimate = Estimation.Run(seen, Settings, Offset);
        Slice[] slices = Integration.Run(seen, Settings, estimate);
        (FitTable ofBook, FitTable ofParents) = PosteriorMoments.Tables(slices, book.Risks.Parents);
        fit.OfBook.Add(Part, ofBook);
        fit.OfParents.Add(Part, ofParents);
        Tell(estimate, VarianceErrors.Of(Settings, estimate), errors, lines);
        return Belief.Mix(slices.Select(slice => slice.Belief));
    }

    public NodeMap Posterior(Fit fit)
    {
        var posterior = new PosteriorMoments(NodeLayout.Risks(Offset), fit.OfBook.Part(Part), fit.OfParents.Part(Part));
        return Moments is null ? posterior : new ChainedMap(Moments, posterior);
    }

    private static JsonNode? ToJson(double? error) => error is { } number && double.IsFinite(number) ? number : null;

    private void Tell(Estimate estimate, VarianceErrors found, JsonObject errors, List<SummaryCell[]> lines)
    {
        string prefix = Name.Length > 0 ? $"{Name}_" : "";
        errors[$"{prefix}within"] = ToJson(found.Within);
        errors[$"{prefix}between"] = new JsonArray([.. found.Between.Select(ToJson)]);
        Add("within", estimate.Within, found.Within);
        for (int level = 0; level < Settings.Levels.Count; level++)
        {
            Add($"between {Settings.Levels[level]}", estimate.Between[level], found.Between[level]);
        }

        void Add(string variance, double value, double? error)
        {
            if (error is { } known)
            {
                lines.Add([$"{Name} {variance}".TrimStart(), value, known]);
            }
        }
    }
}
