using Credibility.Core;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Checks;

/// <summary>
/// Finds rows that were loaded twice. Only rows with a loss are evidence, since those without are alike anyway.
/// </summary>
internal static class DuplicateRows
{
    private const double MinShare = 0.005;
    private const int MinDoubledRows = 8;

    public static Finding? Check(CheckedMeasure measure)
    {
        if (!HasRepeats(measure.Rows))
        {
            return null;
        }

        List<ArraySegment<SampledRow>> risks = CheckedMeasure.Runs(measure.Rows, row => row.Risk);
        List<ArraySegment<SampledRow>> alike =
        [
            .. CheckedMeasure.Runs(measure.Rows, row => (row.Risk, row.Period, row.Weight, row.Loss))
                .Where(rows => rows[0].Loss != 0),
        ];
        List<ArraySegment<SampledRow>> repeated = alike.FindAll(rows => rows.Count > 1);
        if (repeated.Count < MinShare * alike.Count)
        {
            return null;
        }

        // Without periods, a rare claim's ratio on a risk's usual weight comes again and again.
        bool repeatsTell =
            measure.Job.Period is not null || measure.Job.MeasuresAreLosses || 2 * alike.Count > measure.Rows.Length;
        if (!AreAllDoubled(alike) && !(repeatsTell && RepeatBeyondChance(risks, repeated.Count)))
        {
            return null;
        }

        ArraySegment<SampledRow> example = repeated.MaxBy(rows => Math.Abs(rows[0].Loss));
        string files = string.Join(" and ", example.Select(row => row.File).Distinct().Take(2).Select(measure.FileName));
        string period = measure.Job.Period is null ? "" : " period,";
        return new(
            RunCodes.DuplicateRows,
            $"Of {Figures.Whole(alike.Sum(rows => rows.Count))} rows with a loss{measure.InSample}, "
            + $"{Figures.Whole(repeated.Sum(rows => rows.Count - 1))} repeat another's risk,{period} "
            + $"weight and '{measure.Name}'. {measure.Format(example[0].Risk)} has the loss "
            + $"{Figures.Number(example[0].Loss)} {example.Count} times, in {files}. "
            + "Rows that were loaded twice get too much credibility: remove the copies, or mend the join that made them.");
    }

    /// <summary>A quick look, which is all that most books need.</summary>
    private static bool HasRepeats(SampledRow[] rows)
    {
        for (int row = 1; row < rows.Length; row++)
        {
            ref readonly SampledRow own = ref rows[row], before = ref rows[row - 1];
            if (own.Loss != 0 && own.Loss == before.Loss && own.Risk == before.Risk && own.Period.Equals(before.Period))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A book that was loaded twice has each row an even number of times.</summary>
    private static bool AreAllDoubled(List<ArraySegment<SampledRow>> alike) =>
        alike.Count >= MinDoubledRows
        && alike.Select(rows => rows[0].Loss).Distinct().Count() >= MinDoubledRows / 2
        && alike.Count(rows => rows.Count % 2 == 0) >= 0.98 * alike.Count;

    /// <summary>Compares the repeats within a period with how often a risk's rows of different periods are alike.</summary>
    private static bool RepeatBeyondChance(List<ArraySegment<SampledRow>> risks, int repeated)
    {
        (double pairs, double matches, double chances) = (0, 0, 0);
        List<LossRow> room = [];
        foreach (ArraySegment<SampledRow> risk in risks)
        {
            foreach (ArraySegment<SampledRow> period in CheckedMeasure.Runs(risk, row => row.Period))
            {
                int withLoss = period.Count(row => row.Loss != 0);
                pairs += withLoss * (double)(risk.Count - period.Count);
                chances += withLoss * (period.Count - 1) / 2.0;
            }

            matches += MatchesAcrossPeriods(risk, room);
        }

        // A book of one period, or of none, has no such pairs. Its amounts then tell how often any two rows are alike.
        double chance = pairs > 0 ? (matches + 1) / (pairs + 1) : ChanceOfSameLoss(risks);
        bool repeatsFar = repeated > 2 * chance * chances || (repeated > 0.9 * chances && chance < 0.75);
        return repeatsFar && Chance.OfCount(repeated, chance * chances) > Chance.Threshold;
    }

    /// <summary>The ordered pairs of one risk's rows that have the same weight and loss, but different periods.</summary>
    private static double MatchesAcrossPeriods(ReadOnlySpan<SampledRow> risk, List<LossRow> room)
    {
        room.Clear();
        foreach (ref readonly SampledRow row in risk)
        {
            if (row.Loss != 0)
            {
                room.Add(new LossRow(row.Weight, row.Loss, row.Period));
            }
        }

        room.Sort((one, other) => (one.Weight, one.Loss, one.Period).CompareTo((other.Weight, other.Loss, other.Period)));
        double matches = 0;
        int firstAlike = 0, firstOfPeriod = 0;
        for (int row = 1; row < room.Count; row++)
        {
            if (room[row].Weight != room[firstAlike].Weight || room[row].Loss != room[firstAlike].Loss)
            {
                firstAlike = row;
            }

            if (room[row] != room[firstOfPeriod])
            {
                firstOfPeriod = row;
            }

            matches += 2 * (firstOfPeriod - firstAlike);
        }

        return matches;
    }

    private static double ChanceOfSameLoss(List<ArraySegment<SampledRow>> risks)
    {
        double[] losses = [.. risks.SelectMany(risk => risk.Select(row => row.Loss).Where(loss => loss != 0).Distinct())];
        return losses.CountBy(loss => loss).Sum(same => Math.Pow(same.Value / (double)losses.Length, 2));
    }

    private readonly record struct LossRow(double Weight, double Loss, double Period);
}
