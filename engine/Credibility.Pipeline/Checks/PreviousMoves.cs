using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Previous;
using static System.FormattableString;

namespace Credibility.Pipeline.Checks;

/// <summary>
/// Finds what has moved further since the run of <c>--previous</c> than a night or a year moves it. Each limit is what matters,
/// widened by what chance does to a book of this size. A figure that is not known is NaN, and passes.
/// </summary>
internal sealed class PreviousMoves(ModelDefinition model, RunFigures before, RunFigures now, long matched)
{
    private const double FewerRisks = 0.75, MoreRisks = 1.5, ReplacedRisks = 0.4;
    private const double LessVolume = 0.65, MoreVolume = 1.45;
    private const double FarLevel = 1.4, LevelErrors = 3.5;
    private const double FarWithin = 4, FarFactor = 0.3, SpreadErrors = 5;

    private double LevelChance => Math.Exp(LevelErrors * Math.Sqrt(before.LevelVariance + now.LevelVariance));

    public Finding? Warning(string folder)
    {
        string[] book = [.. Risks(), .. Volume()], level = [.. Level()];

        // The parameters follow the book, so they are news only where it has not moved.
        string[] parameters = book.Length + level.Length == 0 ? [.. Parameters()] : [];
        string[] moves = [.. book, .. level, .. parameters];
        string cause = parameters.Length > 0
            ? "Check any given parameters, and look for a few extreme rows."
            : "Check that no file or period is missing or loaded twice, and that the units are the same.";
        return moves.Length == 0
            ? null
            : new Finding(RunCodes.PreviousMoved, $"Since the run in {folder} (--previous), {string.Join("; ", moves)}. {cause}");
    }

    private static string Move(string what, double from, double to) => $"{what} went from {Format(from)} to {Format(to)}";

    private static string Format(double figure) =>
        Math.Abs(figure) is >= 1000 and < 1e15 ? Invariant($"{figure:N0}") : Invariant($"{figure:G4}");

    private static bool Differ(double from, double to, double times) => from / to > times || to / from > times;

    private IEnumerable<string> Risks()
    {
        long from = before.Sums.Risks, to = now.Sums.Risks;
        double chance = Math.Sqrt(from);
        if (to < Math.Min(FewerRisks * from, from - (2 * chance)) || to > (MoreRisks * from) + (2 * chance))
        {
            yield return Move("the number of risks", from, to);
        }
        else if (from - matched > (ReplacedRisks * from) + chance && 2 * matched >= to)
        {
            // With fewer matches still, the limits have a warning of their own.
            yield return Invariant($"{from - matched:N0} of its {from:N0} risks have gone");
        }
    }

    private IEnumerable<string> Volume()
    {
        // One more period adds much to a short history.
        double growth = MoreVolume * (1 + (before.Sums.Level.Risks / before.Sums.Observations));
        double ofRows = Math.Exp(1 / Math.Sqrt(before.Sums.Risks));
        double ofWeight = Math.Exp(1.5 * Math.Sqrt(before.Sums.Level.Concentration + now.Sums.Level.Concentration));
        if (IsOutside(now.Rows / before.Rows, ofRows))
        {
            yield return Move("the rows used", before.Rows, now.Rows);
        }

        if (IsOutside(now.Weight / before.Weight, ofWeight))
        {
            yield return Move("the weight", before.Weight, now.Weight);
        }

        bool IsOutside(double ratio, double chance) => ratio < LessVolume / chance || ratio > growth * chance;
    }

    private IEnumerable<string> Level()
    {
        if (Differ(before.Level, now.Level, Math.Max(FarLevel, LevelChance)))
        {
            bool isExperience = before.Sums.IsExperience && now.Sums.IsExperience;
            yield return Move(isExperience ? "the losses per unit of weight" : "the mean premium", before.Level, now.Level);
        }
    }

    private IEnumerable<string> Parameters()
    {
        if (before.Model != now.Model)
        {
            yield break;
        }

        if (model.StatedMean(before.Parameters, 0) / (1 - before.CappedShare) is { } from
            && model.StatedMean(now.Parameters, 0) / (1 - now.CappedShare) is { } to
            && Differ(from, to, Math.Max(FarLevel, LevelChance)))
        {
            yield return Move("the collective mean", from, to);
        }

        double chance = SpreadErrors * Math.Sqrt(before.SpreadVariance + now.SpreadVariance);
        bool sameScale = model.ScaleEntries.Append(Tariff.PowerKey)
            .All(key => JsonNode.DeepEquals(before.Parameters[key], now.Parameters[key]));
        if (sameScale && Math.Min(before.Within, now.Within) > 0
            && Differ(before.Within, now.Within, FarWithin * Math.Exp(chance)))
        {
            yield return Move("the within variance", before.Within, now.Within);
        }

        // The between variance is a difference, and may well fall to 0. What matters of it shows in z.
        if (Math.Abs(now.Sums.MeanFactor - before.Sums.MeanFactor) > Math.Max(FarFactor, chance))
        {
            yield return Move("the mean credibility z", before.Sums.MeanFactor, now.Sums.MeanFactor);
        }
    }
}
