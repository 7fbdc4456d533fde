using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Previous;
using static System.FormattableString;

namespace Credibility.Pipeline.Checks;

/// <summary>Finds a given or frozen mean that is far from the book, as one in other units is.</summary>
internal static class GivenLevel
{
    /// <summary>Twice the log of the likelihood ratio. Chance gives as much to a few books in 100,000.</summary>
    private const double BeyondChance = 18;

    /// <summary>The parameters that set the level of the premiums, as options.</summary>
    private static readonly string[] s_names =
        ["mean", "frequency-mean", "severity-mean", "alpha", "beta", "support", "complement", "balance-factor", TariffJson.Key];

    /// <summary>
    /// How many times the mean and the total premium must both be off. One class of a book may be far from its mean, but then has
    /// the credibility that keeps its premiums right.
    /// </summary>
    private static readonly (double Mean, double Premium)[] s_far = [(2, 2), (3, 1.05), (30, 1)];

    /// <summary>The options that give the level, with their values; empty if none does.</summary>
    public static string InOptions(ModelSettings settings) => string.Join(' ', s_names
        .Where(name => settings.Options.Has(name) && IsGiven(string.Join(',', settings.Options.All[name])))
        .Select(name => $"--{name} {string.Join(',', settings.Options.All[name])}"));

    /// <summary>Whether the file of parameters gives some of it, and no option overrides that.</summary>
    public static bool IsInFile(ModelSettings settings) => s_names.Any(
        name => !settings.Options.Has(name) && settings.Parameters?[name.Replace('-', '_')] is { } entry && IsGiven($"{entry}"));

    /// <summary>Where the level comes from, in words; null if the book gives it.</summary>
    public static string? Source(ModelSettings settings) => (InOptions(settings), IsInFile(settings)) switch
    {
        ("", false) => null,
        ("", true) => JobOptions.Parameters.ToString(),
        (var options, false) => options,
        (var options, true) => $"{options} and {JobOptions.Parameters}",
    };

    public static IEnumerable<Finding> Warnings(RatingJob job, IEnumerable<BookBalance> balances)
    {
        if (job.Model.FitsTariff)
        {
            return balances.Where(IsFar).Select(book => new Finding(
                RunCodes.OffBalance,
                Invariant($"The book's '{book.Measure}' is {book.Experience.Mean:G3} times what the tariff from ")
                + $"{JobOptions.Parameters} expects. Check that losses, weights and the tariff's columns are in the units that "
                + "it was fitted with, or fit it again."));
        }

        string tariffs = Sentences.Listed(job.Tariffs.Select(name => $"'{name}'"));
        string cure = job.Prior is null
            ? "Check that losses and weights are in the units that the mean assumes, and that it is no percentage"
            : $"With {JobOptions.Prior} the mean is a factor on the tariff, so check the units of {tariffs}";
        return balances.Where(IsFar).Select(book => new Finding(
            RunCodes.OffBalance,
            Invariant($"The collective mean from {Source(job.Settings)} is {book.Collective:G4}, but the book's experience of ")
            + Invariant($"'{book.Measure}' is {book.Experience.Mean:G4}, and the premiums come to ")
            + Invariant($"{book.Premium / book.Experience.Mean:G3} times that. {cure}; or estimate it from this book.")));
    }

    private static bool IsGiven(string text) => text.Trim().ToUpperInvariant() is not ("ESTIMATE" or "PARENT");

    private static bool IsFar(BookBalance book)
    {
        RiskMoments experience = book.Experience;
        double mean = Times(book.Collective / experience.Mean), premium = Times(Math.Abs(book.Premium / experience.Mean));

        // The book counts as so many claims of one size. A few risks that happen to agree are still only a few.
        double claims = Math.Min(1 / experience.RelativeVariance, experience.Risks);
        double deviance = 2 * claims * (Math.Log(mean) - 1 + (1 / mean));
        return double.IsFinite(mean) && deviance > BeyondChance && s_far.Any(far => mean > far.Mean && premium >= far.Premium);
    }

    /// <summary>A ratio or its reciprocal, whichever is greater; NaN if it is negative.</summary>
    private static double Times(double ratio) => Math.Exp(Math.Abs(Math.Log(ratio)));
}
