using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Core.Contracts;

/// <summary>
/// A model, set up for one job. It says what it keeps per risk, how it estimates its parameters from sums over
/// risks, and how it rates a risk. It knows nothing of files or threads.
/// </summary>
internal interface IModel
{
    RowShape Rows { get; }

    IRiskStatistics Statistics { get; }

    ResultShape Results { get; }

    /// <summary>
    /// The map from a risk's statistics to the weight and the mean of all its rows, for each measure in turn. Null if the columns
    /// of <see cref="ResultShape.Balances"/> hold those, or the premium is no forecast of that mean.
    /// </summary>
    NodeMap? Experience => null;

    /// <summary>Null if the keys are nested levels.</summary>
    Crossing? Crossing => null;

    /// <summary>Null if its premium predicts the ratio of a later period, which is what a back-test scores.</summary>
    string? WhyNotBacktested => null;

    /// <summary>What it takes the book's rows to be, which decides the checks that concern it.</summary>
    Panel Panel => Panel.Stationary;

    /// <summary>Whether its premiums start from the book's latest level, wherever that has moved.</summary>
    bool FollowsBook => false;

    /// <summary>The options with which it would carry the book's trend forward; null if it has none.</summary>
    string? TrendOptions => null;

    /// <summary>
    /// Whether it fits a <see cref="FittedTariff"/> of its own. Its premiums are then factors on that, and the result with the
    /// role of weight is the losses that the tariff expects.
    /// </summary>
    bool FitsTariff => false;

    /// <summary>Whether it takes <c>--weight</c>.</summary>
    bool TakesWeights => true;

    /// <summary>Whether a risk's results take microseconds, not nanoseconds, so even a small book is worth dividing.</summary>
    bool IsSlowToRate => false;

    /// <summary>
    /// What its own arrays are likely to take on a book of so many rows. A refusal names a budget with room for it.
    /// </summary>
    long LikelyBytes(long rows) => 0;

    /// <exception cref="CredibilityException">The data cannot support the model.</exception>
    Fit Estimate(Book book);

    /// <summary>The map from a risk's statistics to its <see cref="ResultShape.Columns"/>.</summary>
    NodeMap Rater(Fit fit);
}

/// <summary>What a model expects of the book's experience from period to period.</summary>
internal enum Panel
{
    /// <summary>The book as a whole keeps its level.</summary>
    Stationary,

    /// <summary>The book may follow a trend, which the model carries forward.</summary>
    Trending,

    /// <summary>Its rows are not risks' experience by period. They are the cells of triangles, say.</summary>
    None,
}
