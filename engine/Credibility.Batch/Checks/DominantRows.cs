using Credibility.Batch.Experience;
using Credibility.Batch.Reporting;
using Credibility.Core;

namespace Credibility.Batch.Checks;

/// <summary>
/// Finds a few rows, or one risk, that hold most of the losses or of the weight. A small book's largest claim often does, so it
/// must also lie far beyond the next largest, and beyond what the spread of the others allows.
/// </summary>
internal static class DominantRows
{
    public const int MaxRows = LargestRows.MaxRows / 4;

    private const double MinGap = 20;
    private const double VastGap = 200;
    private const double ShareBeyondVastGap = 0.05;
    private const int MinOthers = 5;

    // How many times its share of the other column a share must be. A large risk has much weight and much loss.
    private const double OutOfProportion = 3;

    public static Finding? Check(CheckedMeasure measure) => OfRows(measure, measure.Experience.LargestLosses(measure.Number))
        ?? OfRisk(measure)
        ?? OfRows(measure, measure.Experience.LargestWeights(measure.Number));

    private static Finding? OfRows(CheckedMeasure measure, LargestRows largest)
    {
        IReadOnlyList<LargeRow> rows = largest.Rows;
        Func<SampledRow, double> sizeOf = largest.ByWeight ? row => row.Weight : row => row.Loss;
        for (int count = 1; count < rows.Count && 4 * (count - 1) < rows.Count; count++)
        {
            double least = largest.SizeOf(rows[count - 1]), next = largest.SizeOf(rows[count]);
            double lossShare = rows.Take(count).Sum(row => row.Loss) / measure.Total.Loss;
            double weightShare = rows.Take(count).Sum(row => row.Weight) / measure.Total.Weight;
            (double share, double other) = largest.ByWeight ? (weightShare, lossShare) : (lossShare, weightShare);
            if (Dominates(share, other, least / next) && IsOutlier(least, measure.Rows.Select(sizeOf), measure.IsSampleWhole))
            {
                return Describe(measure, largest, count, share);
            }
        }

        return null;
    }

    private static Finding Describe(CheckedMeasure measure, LargestRows largest, int count, double share)
    {
        LargeRow[] rows = [.. largest.Rows.Take(count)];
        if (count > 1 && !largest.ByWeight && rows.All(row => row.Risk == rows[0].Risk))
        {
            return Describe(measure, rows[0].Risk, share, rows.Sum(row => row.Weight));
        }

        (string what, string cure) = largest.ByWeight
            ? ("weight", "")
            : ("loss", " If it is a real claim, limit what one row counts with --cap.");
        string subject = count == 1 ? "One row holds" : $"{count} rows hold";
        return new(
            RunCodes.DominantRow,
            $"{subject} {Figures.Percent(Math.Min(share, 1))} of the book's {what} for '{measure.Name}'. {measure.Place(rows[0])} "
            + $"({measure.Spell(rows[0].Risk)}) has {Figures.Number(largest.SizeOf(rows[0]))}, and no other row has more than "
            + $"{Figures.Number(largest.SizeOf(largest.Rows[count]))}. That sways every premium. If it is a placeholder or a slip, "
            + $"mend it.{cure}");
    }

    private static Finding Describe(CheckedMeasure measure, RiskHash risk, double share, double weight) => new(
        RunCodes.DominantRisk,
        $"One risk, {measure.Spell(risk)}, holds {Figures.Percent(Math.Min(share, 1))} of the book's loss for '{measure.Name}' on "
        + $"{Figures.Percent(weight / measure.Total.Weight)} of its weight. That sways every premium. Check that its losses are "
        + "in the others' units and are no total. If they are right, rate it apart, or limit what one row counts with --cap.");

    /// <summary>In a large book, a risk that holds most of the losses is known by its rows among the largest.</summary>
    private static Finding? OfRisk(CheckedMeasure measure)
    {
        IEnumerable<(RiskHash Risk, double Weight, double Loss)> rows = measure.IsSampleWhole
            ? measure.Rows.Select(row => (row.Risk, row.Weight, row.Loss))
            : measure.Experience.LargestLosses(measure.Number).Rows.Select(row => (row.Risk, row.Weight, row.Loss));
        (RiskHash Risk, double Weight, double Loss)[] risks =
        [
            .. rows.GroupBy(row => row.Risk, (risk, own) => (risk, own.Sum(row => row.Weight), Loss: own.Sum(row => row.Loss)))
                .OrderByDescending(risk => risk.Loss),
        ];
        if (risks.Length == 0)
        {
            return null;
        }

        double[] sampled = [.. CheckedMeasure.Runs(measure.Rows, row => row.Risk).Select(own => own.Sum(row => row.Loss))];
        double next = risks.Skip(1).Select(risk => risk.Loss).Concat(sampled.Where(loss => loss < risks[0].Loss / 2)).Append(0).Max();
        double share = risks[0].Loss / measure.Total.Loss;
        bool dominates = share > 0.5 && Dominates(share, risks[0].Weight / measure.Total.Weight, risks[0].Loss / next);
        return dominates && IsOutlier(risks[0].Loss / 2, sampled, measure.IsSampleWhole)
            ? Describe(measure, risks[0].Risk, share, risks[0].Weight)
            : null;
    }

    private static bool Dominates(double share, double shareOfOtherColumn, double gap) =>
        share > OutOfProportion * shareOfOtherColumn && ((share > 0.5 && gap > MinGap) || (share > ShareBeyondVastGap && gap > VastGap));

    /// <summary>Grubbs's test on the logarithms of the positive sizes below the one in doubt.</summary>
    private static bool IsOutlier(double size, IEnumerable<double> sizes, bool areAll)
    {
        double[] others = [.. sizes.Where(other => other > 0 && other < size).Select(other => Math.Log(other))];
        if (others.Length < MinOthers)
        {
            return !areAll;
        }

        (double mean, double squares) = Chance.Spread(others);
        double spread = Math.Sqrt(squares / (others.Length - 1) * (1 + (1.0 / others.Length)));
        return Chance.OfStudent((Math.Log(size) - mean) / spread, others.Length - 1) > Chance.ThresholdForBestOf(others.Length / 4);
    }
}
