using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>The first step of the variations that need σ² before any between variance.</summary>
internal static class WithinAlone
{
    /// <summary>The ordinary fit makes its own checks of the book, and knows what <c>--within poisson</c> comes to.</summary>
    public static Estimate Estimate(Book book, ScalarSettings plain, NodeLayout layout) => Estimation.Run(
        book, plain with { Estimator = Estimator.Ohlsson, Between = [.. plain.Levels.Select(_ => (double?)0)] }, layout);
}
