using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Reserving;

/// <summary>What an origin's rows say besides its amounts.</summary>
/// <param name="Latest">The place of its last lag.</param>
/// <param name="Premium">As its latest row gives it.</param>
/// <param name="PremiumVaries">Whether another row gives another.</param>
/// <param name="RepeatsCell">Whether two running totals claim one lag.</param>
/// <param name="MayBeOlder">Whether there are signs that its latest cells are absent.</param>
/// <param name="LacksEarlierCell">Whether a running total before its latest is absent, which the book could have had.</param>
internal readonly record struct Origin(
    int Latest, double Premium, bool PremiumVaries, bool RepeatsCell, bool MayBeOlder, bool LacksEarlierCell);

/// <summary>The lags of a book, and the way from an origin's history to its row of a triangle.</summary>
internal sealed unsafe class Development
{
    private const int MaxLags = 600, MinDateCode = 10_000;
    private const ulong HashSeed = 0x243F6A8885A308D3, HashFactor = 0x9E3779B97F4A7C15;
    private const int Amount = 1, LagOrPeriod = 2, OriginPeriod = 3;
    private const string ScaleColumn = "period_scale", LastColumn = "last_period", MonthsColumn = "period_months";
    private const string OriginIsDateColumn = "origin_is_date", LagsColumn = "lags";

    private readonly ReserveSettings _settings;
    private readonly History _history;
    private readonly Periods _calendar;
    private readonly bool _originIsDate;

    /// <summary>How far back the book goes. Only estimation needs it.</summary>
    private Reach _reach = new(double.NaN);

    private Development(ReserveSettings settings, History history, Periods calendar, bool originIsDate, double[] lags) =>
        (_settings, _history, _calendar, _originIsDate, Lags) = (settings, history, calendar, originIsDate, lags);

    /// <summary>In rising order.</summary>
    public double[] Lags { get; }

    public bool IsIncremental => _settings.IsIncremental;

    /// <summary>Whether the lags are uneven differences of plain numbers, as they are if those are codes for dates.</summary>
    public bool HasLeaps => !_settings.HasLag && _calendar.Scale == PeriodScale.Numbers && !AreEven(Lags);

    /// <summary>A period without a payment has no row, so only the calendar tells how old an origin is.</summary>
    private bool RunsToValuation => _settings.IsIncremental && !_settings.HasLag;

    /// <summary>Finds the lags in one pass.</summary>
    public static Development Of(Book book, ReserveSettings settings, History history)
    {
        if (book.DatedExtras.Where(extra => settings.HasLag || extra > 1).ToArray() is [int dated, ..])
        {
            throw CredibilityException.Model($"{settings.Rows.Extras[dated].Option} needs numbers, but the column "
                + $"'{settings.Rows.Extras[dated].Name}' holds dates. Name a calendar period with --period.");
        }

        Periods periods = book.Periods ?? new Periods(PeriodScale.Numbers, 0, 0, 1);
        if (periods.Scale == PeriodScale.Days)
        {
            throw CredibilityException.Model("The periods are days. Add --period-unit year, half, quarter or month.");
        }

        Periods calendar = Calendar(periods.Scale, periods.Last, periods.Months);
        bool originIsDate = book.DatedExtras.Contains(1);
        var blank = new Development(settings, history, calendar, originIsDate, lags: []) { _reach = new(periods.First) };
        List<double> lags = [];
        book.Risks.Reduce(NodeMap.Nothing, _ => new LagSurvey(blank), part =>
        {
            part.Lags.ForEach(lag => Note(lags, lag));
            blank._reach.Add(part.Reach.MinLag, part.Reach.OldestFromLeastLag);
        });

        // Such codes subtract properly only if they are whole years apart.
        if (new Development(settings, history, calendar, originIsDate, [.. lags]).HasLeaps && periods.Last >= MinDateCode
            && lags.Exists(lag => (lag - lags[0]) % 100 != 0))
        {
            throw CredibilityException.Model($"The periods, such as {periods.Format(periods.Last)}, look like codes for dates, "
                + "whose differences are not lags. Spell periods and origins as 2024-03-31, or name the lags with --lag.");
        }

        return new Development(settings, history, calendar, originIsDate, Checked([.. lags], settings)) { _reach = blank._reach };
    }

    /// <summary>Takes up what another wrote with <see cref="ToTable"/>.</summary>
    public static Development From(FitTable table, ReserveSettings settings, History history)
    {
        var scale = (PeriodScale)(int)table.Number(ScaleColumn);
        Periods calendar = Calendar(scale, table.Number(LastColumn), (int)table.Number(MonthsColumn));
        return new Development(settings, history, calendar, table.Number(OriginIsDateColumn) != 0, table[LagsColumn]);
    }

    public FitTable ToTable() => new(FitKey.Book)
    {
        { ScaleColumn, (int)_calendar.Scale },
        { LastColumn, _calendar.Last },
        { MonthsColumn, _calendar.Months },
        { OriginIsDateColumn, _originIsDate ? 1 : 0 },
        { LagsColumn, Lags },
    };

    /// <summary>Fills <paramref name="paid"/> with the running total at each lag, and NaN where it is not known.</summary>
    public Origin Read(Columns statistics, int row, Span<double> paid)
    {
        Debug.Assert((uint)row < (uint)statistics.Rows && paid.Length == Lags.Length);
        paid.Fill(double.NaN);
        (int latest, double premium, bool varies, bool repeats) = (-1, _settings.Premium ?? 0, false, false);
        for (int i = 0, place = -1, count = (int)statistics.Start(History.Count)[row]; i < count; i++)
        {
            double lag = Lag(statistics, row, i), amount = Number(statistics, row, i, Amount);
            place = place + 1 < Lags.Length && Lags[place + 1] == lag ? place + 1 : Lags.AsSpan().BinarySearch(lag);
            bool seen = !double.IsNaN(paid[place]);
            repeats |= seen && !_settings.IsIncremental;
            paid[place] = seen ? paid[place] + amount : amount;
            if (_settings.Premium is null)
            {
                double stated = Number(statistics, row, i, _history.Rows.Width - 1);
                varies |= i > 0 && stated != premium;
                premium = place >= latest ? stated : premium;
            }

            latest = Math.Max(latest, place);
        }

        bool mayBeOlder = latest >= 0 && (_settings.HasLag
            ? _settings.IsIncremental && paid[..latest].Contains(double.NaN)
            : !_settings.IsIncremental && latest + 1 < Lags.Length
                && Lags[latest + 1] <= Age(statistics, row, 0, _calendar.Last));
        if (_settings.IsIncremental && latest >= 0)
        {
            latest = RunsToValuation ? Lags.AsSpan().BinarySearch(Age(statistics, row, 0, _calendar.Last)) : latest;
            double total = 0;
            foreach (ref double cell in paid[..(latest + 1)])
            {
                total += double.IsNaN(cell) ? 0 : cell;
                cell = total;
            }
        }

        return new Origin(latest, premium, varies, repeats, mayBeOlder, LacksCell(statistics, row, paid[..(latest + 1)]));
    }

    /// <summary>
    /// The place of the lag that an origin has reached at the valuation, counted on past the last lag. Without a calendar, its
    /// latest cell is taken to be of the valuation.
    /// </summary>
    public int AgeInLags(Columns statistics, int row, Origin origin)
    {
        if (_settings.HasLag || origin.Latest < 0)
        {
            return origin.Latest;
        }

        double age = Age(statistics, row, 0, _calendar.Last), step = Lags.Length > 1 ? Lags[^1] - Lags[^2] : 1;
        if (age > Lags[^1])
        {
            return (int)(Lags.Length - 1 + Math.Round((age - Lags[^1]) / step));
        }

        int place = Lags.AsSpan().BinarySearch(age);
        return Math.Max(origin.Latest, place >= 0 ? place : ~place - 1);
    }

    /// <summary>A hash of an origin's rows, as a whole number that a double holds exactly.</summary>
    public double Fingerprint(Columns statistics, int row)
    {
        ulong hash = 0;
        for (int i = 0, count = (int)statistics.Start(History.Count)[row]; i < count; i++)
        {
            for (int number = Amount; number < _history.Rows.Width; number++)
            {
                // Round amounts differ only in their high bits, which the product's upper half brings down.
                ulong bits = BitConverter.DoubleToUInt64Bits(Number(statistics, row, i, number) + 0.0);
                hash = Math.BigMul(hash ^ bits ^ HashSeed, HashFactor, out ulong low) ^ low;
            }
        }

        return hash >> 11;
    }

    private static Periods Calendar(PeriodScale scale, double last, int months) => new(scale, 0, last, 1) { Months = months };

    private static bool AreEven(double[] lags) =>
        lags.Zip(lags.Skip(1)).All(pair => Math.Abs(pair.Second - pair.First - (lags[1] - lags[0])) <= 1e-5);

    private static double[] Checked(double[] lags, ReserveSettings settings)
    {
        (double[]? shares, double[]? frozen) = (settings.Pattern.Shares, settings.Pattern.FrozenLags);
        string? fault = lags switch
        {
            [] => "No row is left to make a triangle of. Check the input and any window of periods.",
            [< 0, ..] when !settings.HasLag => $"A row's '{settings.Rows.Extras[0].Name}' lies before its origin, "
                + $"'{settings.Rows.Extras[1].Name}'. If that column is a lag, name it with --lag, not --period.",
            _ when frozen is not null && lags.Except(frozen).ToArray() is [double lag, ..] => string.Create(
                CultureInfo.InvariantCulture,
                $"The patterns in the file of --parameters have no lag {lag}. Add --pattern to fit or give them afresh."),
            _ when shares?.Length < lags.Length =>
                $"--pattern gives {shares!.Length} shares, but the book has {lags.Length} lags. Give one for each.",
            _ when shares is not null && !AreEven(lags) =>
                "The book's lags are not evenly spaced, so the shares of --pattern cannot be matched to them. "
                + "Add rows for the lags that it lacks.",
            [_] when shares is null && frozen is null => "All rows have one lag, so no pattern can be fitted. Give --pattern.",
            _ => null,
        };
        return fault is null ? frozen ?? lags : throw CredibilityException.Model(fault);
    }

    private static void Note(List<double> lags, double lag)
    {
        if (CollectionsMarshal.AsSpan(lags).Contains(lag))
        {
            return;
        }

        lags.Insert(~lags.BinarySearch(lag), lag);
        if (lags.Count > MaxLags)
        {
            throw CredibilityException.Model($"The book has more than {MaxLags} different lags. Check --lag, or that the last "
                + "of --levels is the origin period; for dates, add --period-unit.");
        }
    }

    /// <summary>A book that starts after its oldest origins has lost their first cells, and that is no fault.</summary>
    private bool LacksCell(Columns statistics, int row, ReadOnlySpan<double> paid)
    {
        int first = paid.IndexOfAnyExcept(double.NaN);
        if (first < 0 || paid[first..].Contains(double.NaN))
        {
            return first >= 0;
        }

        return first > 0 && (_settings.HasLag
            ? Lags[first] > _reach.MinLag && Lags[paid.Length - 1] < _reach.OldestFromLeastLag
            : Lags[first - 1] >= Age(statistics, row, 0, _reach.FirstPeriod));
    }

    private void Collect(Columns statistics, List<double> lags, Reach reach)
    {
        for (int row = 0; row < statistics.Rows; row++)
        {
            int count = (int)statistics.Start(History.Count)[row];
            double first = double.PositiveInfinity, last = double.NegativeInfinity;
            for (int i = 0; i < count; i++)
            {
                double lag = Lag(statistics, row, i);
                Note(lags, lag);
                first = Math.Min(first, lag);
                last = Math.Max(last, lag);
            }

            reach.Add(first, last);

            if (RunsToValuation && count > 0)
            {
                Note(lags, Age(statistics, row, 0, _calendar.Last));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private double Number(Columns statistics, int row, int i, int number)
    {
        Debug.Assert(_history.Column(i, number) < statistics.Width && (uint)row < (uint)statistics.Rows);
        return statistics.Start(_history.Column(i, number))[row];
    }

    private double Lag(Columns statistics, int row, int i) => _settings.HasLag
        ? Number(statistics, row, i, LagOrPeriod)
        : Age(statistics, row, i, Number(statistics, row, i, LagOrPeriod));

    /// <summary>Rounded, since twelfths of a year do not subtract exactly.</summary>
    private double Age(Columns statistics, int row, int i, double time)
    {
        double origin = Number(statistics, row, i, OriginPeriod);
        if (_originIsDate)
        {
            origin = _calendar.Scale == PeriodScale.Numbers
                ? Math.Floor(Periods.TimeOf(origin, PeriodScale.Months))
                : _calendar.TimeOf(origin);
        }

        return Math.Round((time - origin) * 1e6) / 1e6;
    }

    private sealed class LagSurvey(Development development) : IAccumulator
    {
        public List<double> Lags { get; } = [];

        public Reach Reach { get; } = new(double.NaN);

        public void Add(Block block, Columns outputs) => development.Collect(block.Statistics, Lags, Reach);
    }
}
