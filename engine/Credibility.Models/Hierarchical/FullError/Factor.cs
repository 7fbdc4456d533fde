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

    /// <summary>Adds to a fit what <see cref="Posterior"/> needs, and to the report its variances.</summary>
    public Belief Integrate(Book book, Fit fit, FullErrorReport report)
    {
        Book seen = Moments is null ? book : book with { Risks = new DerivedLevel(book.Risks, Moments) };
        Estimate estimate = Estimation.Run(seen, Settings, Offset);
        (Slice[] slices, double?[] bounds) = Integration.Run(seen, Settings, estimate);
        (FitTable ofBook, FitTable ofParents) = PosteriorMoments.Tables(slices, book.Risks.Parents);
        fit.OfBook.Add(Part, ofBook);
        fit.OfParents.Add(Part, ofParents);
        report.Add(this, estimate, bounds);
        return Belief.Mix(slices.Select(slice => slice.Belief));
    }

    public NodeMap Posterior(Fit fit)
    {
        var posterior = new PosteriorMoments(NodeLayout.Risks(Offset), fit.OfBook.Part(Part), fit.OfParents.Part(Part));
        return Moments is null ? posterior : new ChainedMap(Moments, posterior);
    }
}
