using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>One measure's sums over some rows.</summary>
/// <param name="Weight">As read.</param>
/// <param name="Loss">After any cap.</param>
/// <param name="SquaredLoss">Of each row's loss, which tells how far chance moves their sum.</param>
/// <param name="Expected">Of weight times tariff; without a tariff, the weight.</param>
/// <param name="Excess">What the cap took off.</param>
internal readonly record struct MeasureSums(double Weight, double Loss, double SquaredLoss, double Expected, double Excess)
{
    public static MeasureSums operator +(MeasureSums left, MeasureSums right) => new(
        left.Weight + right.Weight,
        left.Loss + right.Loss,
        left.SquaredLoss + right.SquaredLoss,
        left.Expected + right.Expected,
        left.Excess + right.Excess);
}

/// <summary>What one batch adds to one period and measure.</summary>
internal readonly record struct PeriodPart(PeriodValue Period, int Measure, long Rows, MeasureSums Sums);

/// <summary>The used rows of one period.</summary>
internal sealed record PeriodTotal(PeriodValue Period, MeasureSums[] Measures)
{
    public long Rows { get; set; }

    /// <summary>The rows of several periods, under the name of one.</summary>
    public static PeriodTotal Sum(PeriodValue period, IEnumerable<PeriodTotal> totals, int measures)
    {
        var sum = new PeriodTotal(period, new MeasureSums[measures]);
        foreach (PeriodTotal total in totals)
        {
            sum.Rows += total.Rows;
            for (int measure = 0; measure < measures; measure++)
            {
                sum.Measures[measure] += total.Measures[measure];
            }
        }

        return sum;
    }
}

/// <summary>The book's used rows, added up by period. Without a period, all are under the unknown one.</summary>
internal sealed class PeriodTotals(int measures)
{
    /// <summary>More than a century of days. A column with more values is continuous time.</summary>
    public const int MaxPeriods = 40_000;

    private readonly Dictionary<PeriodValue, PeriodTotal> _totals = [];
    private volatile bool _hasTooMany;

    /// <summary>Once set, every row is under the unknown period. Any thread may ask.</summary>
    public bool HasTooMany => _hasTooMany;

    /// <summary>Numbers, then dates, each in order, and then the unknown period.</summary>
    public PeriodTotal[] InOrder =>
    [
        .. _totals.Values.OrderBy(total => (!total.Period.IsKnown, total.Period.IsDate, total.Period.Value)),
    ];

    /// <summary>The same, with dates gathered into the periods that the job counts.</summary>
    public PeriodTotal[] In(PeriodUnit? unit) =>
        [.. InOrder.GroupBy(total => total.Period.StartOf(unit), (start, totals) => PeriodTotal.Sum(start, totals, measures))];

    public void Add(in PeriodPart part)
    {
        PeriodValue period = _hasTooMany ? PeriodValue.Unknown : part.Period;
        if (!_totals.TryGetValue(period, out PeriodTotal? total))
        {
            total = new PeriodTotal(period, new MeasureSums[measures]);
            _totals[period] = total;
        }

        total.Rows += part.Measure == 0 ? part.Rows : 0;
        total.Measures[part.Measure] += part.Sums;
        if (_totals.Count > MaxPeriods)
        {
            GiveUpPeriods();
        }
    }

    public void Add(PeriodTotal total)
    {
        for (int measure = 0; measure < measures; measure++)
        {
            Add(new PeriodPart(total.Period, measure, total.Rows, total.Measures[measure]));
        }
    }

    public void GiveUpPeriods()
    {
        PeriodTotal all = PeriodTotal.Sum(PeriodValue.Unknown, InOrder, measures);
        _totals.Clear();
        _totals[all.Period] = all;
        _hasTooMany = true;
    }
}
