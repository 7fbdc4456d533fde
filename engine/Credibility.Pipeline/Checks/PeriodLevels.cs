using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Pipeline.Checks;

/// <summary>Finds periods whose level is unlike the others': in other units, immature, on a trend or beyond a step.</summary>
internal sealed class PeriodLevels(CheckedMeasure measure, PeriodSeries series, bool isOverTariff)
{
    private const double OtherUnits = 5;
    private const double Immature = 0.8;
    private const double Material = 0.05;

    // Nothing that grows by itself leaps so far in a period, while a first or last period may well be only partly earned.
    private const double OtherWeights = 8;
    private const double PartlyEarned = 90;

    private PeriodEvidence? _evidence;

    private PeriodEvidence Evidence => _evidence ??= new PeriodEvidence(measure, series);

    private int Latest => series.Count - 1;

    private string Subject => isOverTariff ? $"'{measure.Name}' over the tariff" : $"'{measure.Name}' per unit of weight";

    public static IEnumerable<Finding> Check(CheckedMeasure measure, IEnumerable<PeriodTotal> periods, bool isOverTariff)
    {
        var series = new PeriodSeries(measure, periods);

        // Levels are compared as multiples, which ratios of either sign do not have.
        bool hasLevels = series.Count > 1 && series.Ratios.All(ratio => ratio >= 0) && series.Ratios.Any(ratio => ratio > 0);
        return hasLevels ? new PeriodLevels(measure, series, isOverTariff).Find() : [];
    }

    private static string Show(double figure) => Figures.Rough(figure);

    private static string Against(double factor) =>
        Figures.Percent(Math.Abs(factor - 1)) + (factor > 1 ? " above" : " below");

    private IEnumerable<Finding> Find()
    {
        if ((InOtherUnits() ?? WeightsInOtherUnits()) is { } units)
        {
            return [units];
        }

        Finding? immature = ImmatureLatest();
        Finding? drift = TrendOrStep(immature is null ? series.Count : Latest);
        return new[] { drift, immature }.OfType<Finding>().DistinctBy(finding => finding.Code);
    }

    private Finding? InOtherUnits()
    {
        foreach (int[] odd in ApartFromTheRest(series.Ratios, OtherUnits))
        {
            double own = series.Ratio(odd), others = series.Ratio(Others(odd));
            bool mayBeImmature = own < others && odd[0] + odd.Length == series.Count && !HasLargeWeights(odd);
            if (mayBeImmature && odd.Length == 1)
            {
                continue;
            }

            double evidence = Evidence.For(Marking(odd, own > others), Flat(series.Count), isVast: true);
            if (evidence > Chance.ThresholdForBestOf(series.Count))
            {
                return new(
                    RunCodes.PeriodUnits,
                    $"In {series.Name(odd)}, {Subject} is {Show(own)}, against {Show(others)} in the other periods. "
                    + $"A row's mean weight is {Show(RowWeight(odd))} against {Show(RowWeight(Others(odd)))}. "
                    + "Look for losses that are missing, and for losses or weights in other units, such as cents or months. "
                    + "Mend them, or leave those periods out with --from or --to.");
            }
        }

        return null;
    }

    private Finding? WeightsInOtherUnits()
    {
        // Where the run itself earns the weight, a period at either end may have a single day of it.
        double partly = measure.Job.Policies is { Earns: true } ? double.PositiveInfinity : PartlyEarned;
        foreach (int[] odd in ApartFromTheRest(series.RowWeights, OtherWeights))
        {
            double own = RowWeight(odd), others = RowWeight(Others(odd));
            bool mayBePartlyEarned = own < others && others < partly * own && odd.All(span => span == 0 || span == Latest);
            bool isAnEarnedHalf = series.Count == 2 && own < partly * others && others < partly * own;
            if (!mayBePartlyEarned && !isAnEarnedHalf && RiskWeightsDiffer(odd, own > others))
            {
                return new(
                    RunCodes.PeriodUnits,
                    $"In {series.Name(odd)}, a row's mean weight is {Show(own)}, against {Show(others)} in the other periods, "
                    + "for the same risks. If those weights are in other units, such as cents or thousands, the periods do "
                    + "not count as they should: convert them.");
            }
        }

        return null;
    }

    private bool RiskWeightsDiffer(int[] odd, bool areHigher) =>
        Evidence.ForWeights(Marking(odd, areHigher), Flat(series.Count)) > Chance.ThresholdForBestOf(series.Count);

    private Finding? ImmatureLatest()
    {
        int[] earlier = [.. Enumerable.Range(0, Latest)];
        if (!(series.Ratio(earlier) > 0))
        {
            return null;
        }

        (double slope, double[] fitted) = series.Trend(Latest);
        if (series.Ratios[Latest] >= Immature * Math.Max(fitted[Latest], series.Ratio(earlier)))
        {
            return null;
        }

        bool followsTrend = Latest > 2 && HasTrend(Latest, slope);
        double[] shape = followsTrend ? fitted : [.. fitted.Select(_ => series.Ratio(earlier))];
        double share = series.Ratios[Latest] / shape[Latest];

        // A book whose good and bad years lie far apart has had such periods before.
        bool isUnprecedented = earlier.All(span => share < series.Ratios[span] / shape[span]);
        if (!(share < Immature && isUnprecedented))
        {
            return null;
        }

        double[] pattern = Marking([Latest], areHigher: false);
        if (Evidence.For(followsTrend ? LessTrend(pattern, shape) : pattern, shape, share < 1 / OtherUnits) < Chance.Threshold)
        {
            return null;
        }

        return ImmatureFrom(Latest, shape[Latest]);
    }

    private Finding ImmatureFrom(int first, double expected)
    {
        double own = series.Ratio(Enumerable.Range(first, series.Count - first));
        return new(
            RunCodes.PeriodImmature,
            $"In {series.Name(first, Latest)}, the end of the book, {Subject} is {Show(own)}, which is "
            + $"{Figures.Percent(own / expected)} of the {Show(expected)} that the earlier periods lead one to expect. If its "
            + "claims are not all reported or paid yet, or are in other units, the premiums are too low. Develop them to "
            + $"ultimate with --adjust FILE, or end the book with --to {series.Last(first - 1)}. If its weight is not all "
            + "earned yet, rate the policies with --start, --end and --as-of.");
    }

    /// <summary>Whichever of the two describes the first spans better, if it is beyond chance and moves the premiums.</summary>
    private Finding? TrendOrStep(int spans)
    {
        int[] all = [.. Enumerable.Range(0, spans)];
        double mean = series.Ratio(all);
        if (spans < 2 || !(mean > 0))
        {
            return null;
        }

        (double slope, double[] fitted) = series.Trend(spans);
        double unexplained = Misfit(all, span => fitted[span]);
        int step = all.Skip(1).MinBy(first => StepMisfit(all, first));
        bool follows = measure.Job.Model.FollowsBook;
        if (spans > 2 && StepMisfit(all, step) < unexplained && Step(all, step) is { } found)
        {
            return follows && found.Code == RunCodes.PeriodStep ? null : found;
        }

        // A model that follows the book misses only the growth of one period.
        double ahead = follows ? Math.Exp(slope / series.PeriodsInSpan) : fitted[spans] / mean;
        bool matters = Math.Abs(ahead - 1) > Material && StandsOut(all, unexplained);
        if (measure.Job.Model.Panel == Panel.Trending || !matters || !HasTrend(spans, slope))
        {
            return null;
        }

        double growth = Math.Exp(slope) - 1;
        string pace = series.First(0) == series.Last(0) ? $" by {Figures.Percent(Math.Abs(growth))} a period" : "";
        string cure = measure.Job.Model switch
        {
            { FitsTariff: true } => $"or add '{measure.Job.Period}' to --covariates.",
            { TrendOptions: { } options } => $"put the trend into a tariff (--prior), or add {options}.",
            _ => "put the trend into a tariff (--prior), or use --model regression.",
        };
        string start = follows ? "the latest" : $"the book's mean of {Show(mean)}";
        string trend = measure.Job.Restatement?.Trends == true
            ? "That is after --trend: change its rate"
            : "Add --trend estimate or --trend R, on-level with --adjust FILE";
        return new(
            RunCodes.PeriodTrend,
            $"{Subject} {(slope > 0 ? "rises" : "falls")}{pace}, from about {Show(fitted[0])} in {series.Name(0)} to "
            + $"{Show(fitted[spans - 1])} in {series.Name(spans - 1)}. At that pace the next period is "
            + $"{Against(ahead)} {start}, and this model does not carry the trend "
            + $"forward. {trend}, {cure}");
    }

    private Finding? Step(int[] all, int first)
    {
        int[] before = all[..first], after = all[first..];
        (double earlier, double later, double mean) = (series.Ratio(before), series.Ratio(after), series.Ratio(all));
        bool matters = Math.Abs((later / mean) - 1) > Material && StandsOut(all, StepMisfit(all, first));
        if (!matters || Evidence.For(Marking(after, later > earlier), Flat(all.Length)) < Chance.ThresholdForBestOf(all.Length))
        {
            return null;
        }

        if (measure.Job.Model.Panel == Panel.Trending && !StepsBeyondTrend(all, after, later > earlier))
        {
            return null;
        }

        if (later < Immature * earlier && 4 * after.Length <= all.Length)
        {
            return ImmatureFrom(first, earlier);
        }

        return new(
            RunCodes.PeriodStep,
            $"{Subject} steps from {Show(earlier)} in {series.Name(before)} to {Show(later)} in {series.Name(after)}, which is "
            + $"{Against(later / mean)} the book's mean. If rates, cover or the law changed then, bring the earlier periods to "
            + "today's level with --adjust FILE, put the change into a tariff (--prior), or start the book with "
            + $"--from {series.First(first)}.");
    }

    private bool StepsBeyondTrend(int[] all, int[] after, bool rises)
    {
        double[] shape = [.. series.Trend(all.Length).Fitted.Select((level, span) => span < all.Length ? level : 0)];
        return Evidence.For(LessTrend(Marking(after, rises), shape), shape) > Chance.ThresholdForBestOf(all.Length);
    }

    private bool HasTrend(int spans, double slope) =>
        Evidence.For([.. Enumerable.Range(0, series.Count).Select(span => Math.Sign(slope) * (double)span)], Flat(spans))
        > Chance.Threshold;

    /// <summary>Whether a fit explains more than the periods' own scatter would: one bad year makes no trend.</summary>
    private bool StandsOut(int[] spans, double unexplained)
    {
        const double MinRatioOfVariances = 4;
        double mean = series.Ratio(spans), explained = Misfit(spans, _ => mean) - unexplained;
        return spans.Length == 2 || explained * (spans.Length - 2) > MinRatioOfVariances * unexplained;
    }

    private double Misfit(int[] spans, Func<int, double> fitted) =>
        spans.Sum(span => series.Sums[span].Expected * Math.Pow(series.Ratios[span] - fitted(span), 2));

    private double StepMisfit(int[] spans, int first)
    {
        (double earlier, double later) = (series.Ratio(spans[..first]), series.Ratio(spans[first..]));
        return Misfit(spans, span => span < first ? earlier : later);
    }

    /// <summary>What is left of a pattern beside a straight line, so that an error in a fitted trend is no evidence.</summary>
    private double[] LessTrend(double[] pattern, double[] shape)
    {
        double[] exposures = [.. series.Sums.Select((sums, span) => sums.Expected * shape[span])];
        double centre = exposures.Select((exposure, span) => exposure * span).Sum() / exposures.Sum();
        double slope = exposures.Select((exposure, span) => exposure * (span - centre) * pattern[span]).Sum()
            / exposures.Select((exposure, span) => exposure * (span - centre) * (span - centre)).Sum();
        return [.. pattern.Select((value, span) => value - (slope * span))];
    }

    /// <summary>
    /// For each gap of a given factor in some figures, the spans on its side with fewer, or else with the latest.
    /// </summary>
    private IEnumerable<int[]> ApartFromTheRest(double[] figures, double factor)
    {
        int[] order = [.. Enumerable.Range(0, series.Count).OrderByDescending(span => figures[span])];
        for (int gap = 1; gap < order.Length; gap++)
        {
            if (figures[order[gap - 1]] > factor * figures[order[gap]])
            {
                bool isUpper = 2 * gap == order.Length ? order.Take(gap).Contains(Latest) : 2 * gap < order.Length;
                yield return [.. (isUpper ? order[..gap] : order[gap..]).Order()];
            }
        }
    }

    private bool HasLargeWeights(int[] spans) => RowWeight(spans) > OtherUnits * RowWeight(Others(spans));

    private double RowWeight(IEnumerable<int> spans) => Chance.Median(spans.Select(span => series.RowWeights[span]));

    private IEnumerable<int> Others(int[] spans) => Enumerable.Range(0, series.Count).Except(spans);

    private double[] Marking(int[] spans, bool areHigher) =>
        [.. Enumerable.Range(0, series.Count).Select(span => spans.Contains(span) == areHigher ? 1.0 : 0)];

    /// <summary>The shape in which the first spans have one level, and any others are left out.</summary>
    private double[] Flat(int spans) => [.. Enumerable.Range(0, series.Count).Select(span => span < spans ? 1.0 : 0)];
}
