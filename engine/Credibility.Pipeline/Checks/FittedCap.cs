using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan;
using static System.FormattableString;

namespace Credibility.Pipeline.Checks;

/// <summary>
/// A mean holds for one cap only. The entry <c>cap</c> of <c>parameters.json</c> says which: a number, a column, or null for
/// none. Without the entry, and for a mean in an option, the book must tell.
/// </summary>
internal static class FittedCap
{
    private const string Key = ParametersFile.CapKey;

    /// <summary>The share of the losses below which an excess, or an overcharge, does not matter.</summary>
    private const double Slight = 0.01;

    private const double StandardErrors = 2.75;

    /// <summary>A mean this near the gross experience, as a share of the excess, was taken from it.</summary>
    private const double Same = 1e-3;

    /// <summary>Frozen parameters keep the cap that they were fitted with, whichever this job has.</summary>
    public static void Write(Utf8JsonWriter json, RatingJob job)
    {
        JsonNode? cap = GivenParameter(job.Cap);
        if (GivenLevel.IsInFile(job.Settings) && !job.Settings.Parameters!.TryGetPropertyValue(Key, out cap))
        {
            return;
        }

        json.WritePropertyName(Key);
        if (cap is null)
        {
            json.WriteNullValue();
        }
        else
        {
            cap.WriteTo(json);
        }
    }

    /// <param name="job">The job.</param>
    /// <param name="capped">What its cap did.</param>
    /// <param name="book">Null unless the mean is given.</param>
    /// <param name="loaded">The excess that is loaded, in the units of weight × premium.</param>
    public static Finding? Warning(RatingJob job, CapTotals capped, BookBalance? book, double loaded)
    {
        JsonNode? fitted = null;
        bool isRecorded = job.Settings.Parameters?.TryGetPropertyValue(Key, out fitted) == true;
        bool hasOwnMean = !GivenLevel.IsInFile(job.Settings) || GivenLevel.InOptions(job.Settings).Length > 0;
        string? message = isRecorded && book is not null ? Mismatch(job.Cap, fitted, capped) : null;
        if (book is not null && (hasOwnMean || !isRecorded))
        {
            message ??= GrossMean(job.Settings, book, loaded);
        }

        return message is null ? null : new Finding(RunCodes.CapGivenMean, message);
    }

    private static JsonValue? GivenParameter(LossCap? cap) => cap switch
    {
        null => null,
        { Column: { } column } => JsonValue.Create(column),
        _ => JsonValue.Create(cap.Constant),
    };

    private static string? Format(JsonNode? cap) =>
        StatedMeans.Number(cap)?.ToString("R", CultureInfo.InvariantCulture) ?? cap?.ToString().Trim();

    private static string? Mismatch(LossCap? cap, JsonNode? fitted, CapTotals capped)
    {
        string file = $"The file of {JobOptions.Parameters} was fitted";
        return (Format(fitted), Format(GivenParameter(cap))) switch
        {
            (var before, var now) when string.Equals(before, now, StringComparison.OrdinalIgnoreCase) => null,
            (null, _) when capped.Share is null or < Slight => null,
            (null, var now) => $"{file} without a cap, so its mean includes large losses, but this job has {LossCap.Option} {now}"
                + Invariant($", which takes off {capped.Share:0.#%} of the losses. ")
                + (cap!.Group is null ? "The premiums are then neither capped nor gross. " : "The loading charges them again. ")
                + $"Fit again with the cap, or leave {LossCap.Option} out.",
            (var before, null) => $"{file} with {LossCap.Option} {before}, but this job has no cap. Its mean lacks the large "
                + $"losses, and nothing is loaded for them. Add {LossCap.Option} {before}, or fit again without it.",
            var (before, now) => $"{file} with {LossCap.Option} {before}, but this job has {LossCap.Option} {now}, so the losses "
                + "between the two caps are charged twice or not at all. Use the same cap, or fit again with this one.",
        };
    }

    private static string? GrossMean(ModelSettings settings, BookBalance book, double loaded)
    {
        double mean = book.Collective, net = book.Experience.Mean, excess = loaded / book.Experience.Weight, gross = net + excess;
        bool matters = net > 0 && excess > Slight * gross && book.Premium - net > Slight * gross;
        bool isNearerGross = mean > net + (excess / 2);
        bool beyondChance = mean - net > StandardErrors * mean * Math.Sqrt(book.Experience.RelativeVariance)
            || Math.Abs(mean - gross) < Same * excess;
        return matters && isNearerGross && beyondChance
            ? Invariant($"The collective mean from {GivenLevel.Source(settings)} is {mean:G4}, which is nearer the book's ")
                + Invariant($"experience before {LossCap.Option}, {gross:G4}, than after it, {net:G4}. ")
                + "If it includes large losses, the loading charges them again: the premiums come to "
                + Invariant($"{(book.Premium + excess) / gross:G3} times the losses. ")
                + "Give the mean of capped losses, or estimate it from this book."
            : null;
    }
}
