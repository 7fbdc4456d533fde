using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>Decides each column's style: by the options, its own values, the other columns or custom, in that order.</summary>
internal sealed class StyleDetector(string file, IReadOnlyList<ColumnSample> samples, char? delimiter, ReadOptions options)
{
    private readonly ColumnEvidence[] _columns = [.. samples.Select(sample => new ColumnEvidence(sample))];
    private readonly Votes<char> _marks = new('.', ',');
    private readonly Votes<DateOrder> _orders = new(DateOrder.DayFirst, DateOrder.MonthFirst);
    private readonly List<InputWarning> _warnings = [];

    private bool PointIsUsual => delimiter is null or ',';

    private bool GroupsByPoints => Array.Exists(_columns, column => column.HoldsNumbers && column.GroupsByPoints);

    public TextStyles Decide()
    {
        foreach (ColumnEvidence column in _columns)
        {
            if (column.HoldsNumbers)
            {
                _marks.Add(column.Marks);
            }
            else if (column.HoldsDates)
            {
                _orders.Add(column.Orders);
            }
        }

        ValueStyle[] styles = Array.ConvertAll(_columns, StyleOf);
        return new TextStyles(styles, Describe(styles), _warnings);
    }

    private ValueStyle StyleOf(ColumnEvidence column)
    {
        if (column is { HoldsNumbers: true, Percentage: { } percentage, Amount: { } amount })
        {
            Warn(column, InputCodes.MixedPercentages,
                $"'{percentage}' is divided by 100 and '{amount}' is not. If both are percentages, spell them alike.");
        }

        if (column is { HoldsDates: true, ShortYear: { } date })
        {
            Warn(column, InputCodes.ShortYear,
                $"the last two digits of '{date}' are read as a year from {DateSpelling.FirstShortYear} to "
                + $"{DateSpelling.FirstShortYear + 99}. If that is wrong, write years in full.");
        }

        if (column is { HoldsDates: true, Midnights.Example: { } instant } && options.TimeZone is null && !IsOnlyKey(column))
        {
            Warn(column, InputCodes.TimeZone,
                $"'{instant}' is read as the day that it shows, but the times look like local midnights written in UTC, which "
                + "belong to the next day. Name the zone, as in --time-zone Europe/Berlin, or confirm with --time-zone UTC.");
        }

        (char? mark, MarkTrust trust) = MarkOf(column);
        DoubtPoints(column, mark, trust);
        return new ValueStyle(mark, trust)
        {
            Type = TypeOf(column),
            HoldsYears = column.Years.HoldsYears,
            CorrectedReading = column.Years is { HoldsYears: true, LikeMonth: not null } ? "as years, not months" : null,
            TimeZone = options.TimeZone,
            Place = Place(column),
            Order = OrderOf(column),
            MixesOrders = options.DateOrder is null && column.Orders.AreSplit,
            HasPointedMonths = column.HasPointedMonths,
            Currency = CurrencyOf(column),
        };
    }

    private static string? CurrencyOf(ColumnEvidence column) => column switch
    {
        { Currencies.Count: > 0 } => column.Currencies.MaxBy(currency => currency.Value).Key,
        { Amount: null } => null,
        _ => "",
    };

    private static string DescribeMark(ColumnEvidence column, ValueStyle style)
    {
        if (style.Trust != MarkTrust.None)
        {
            return ValueStyle.Name(style.Mark!.Value);
        }

        return column.AmbiguousNumber is not null || column.Marks.AreSplit ? "not settled" : "none seen";
    }

    private static string TypeOf(ColumnEvidence column) => column switch
    {
        { Years.HoldsYears: true } => "year",
        { HoldsDates: true } => "date",
        { HoldsNumbers: true } => "number",
        _ => "text",
    };

    /// <summary>Where another column has a decimal point, only a needless zero casts doubt on this one's.</summary>
    private void DoubtPoints(ColumnEvidence column, char? mark, MarkTrust trust)
    {
        bool isCustom = PointIsUsual && mark == '.' && options.DecimalMark is null;
        if (isCustom && column is { HoldsNumbers: true, SeemsGroupedByPoints: true } && !IsOnlyKey(column)
            && (trust != MarkTrust.Settled || column.KeepsLastZero))
        {
            Warn(column, InputCodes.DecimalMark,
                $"'{column.AmbiguousNumber}' is read with a decimal point, but every point has three digits after it and the "
                + "other values are whole and below 1000. If the points separate thousands, add --decimal comma; if not, "
                + "--decimal point.");
        }
    }

    private (char?, MarkTrust) MarkOf(ColumnEvidence column)
    {
        if (options.DecimalMark is { } given)
        {
            return (given, MarkTrust.Settled);
        }

        if (column.Marks.Winner is { } own)
        {
            return (own, column.Marks.AreSplit ? MarkTrust.None : TrustIn(own));
        }

        if (_marks.Winner is not { } shared)
        {
            return PointIsUsual ? ('.', MarkTrust.DecimalsOnly) : (null, MarkTrust.None);
        }

        if (_marks.AreSplit)
        {
            return PointIsUsual && !GroupsByPoints ? ('.', MarkTrust.DecimalsOnly) : (null, MarkTrust.None);
        }

        // A column of codes such as 1.1 may mislead, so a mark that is odd for the file is reported.
        if (column.AmbiguousNumber is { } doubtful && column.HoldsNumbers)
        {
            ColumnEvidence[] witnesses = [.. _columns.Where(other => other.HoldsNumbers && other.Marks.Winner is not null)];
            bool isUsual = shared == '.' ? PointIsUsual : delimiter == ';';
            if (!isUsual && (PointIsUsual || delimiter == ';' || !witnesses.Any(IsWanted)))
            {
                Warn(column, InputCodes.DecimalMark,
                    $"'{doubtful}' is read with a decimal {ValueStyle.Name(shared)}, since the column "
                    + $"'{witnesses[0].Name}' has one. Confirm or change that with --decimal point or --decimal comma.");
            }
        }

        return (shared, TrustIn(shared));
    }

    // Where a point is usual, a stray 1,5 must not turn every 1.234 into a thousand.
    private MarkTrust TrustIn(char mark) =>
        PointIsUsual && mark == ',' && !GroupsByPoints ? MarkTrust.DecimalsOnly : MarkTrust.Settled;

    private DateOrder? OrderOf(ColumnEvidence column)
    {
        DateOrder? order = options.DateOrder ?? column.Orders.Winner ?? (_orders.AreSplit ? null : _orders.Winner);
        if (order is null && column.AmbiguousPointedDate is { } date)
        {
            Warn(column, InputCodes.DateOrder, $"'{date}' is read day first, as is usual with points. "
                + "Confirm or change that with --date-order dmy or --date-order mdy.");
            return DateOrder.DayFirst;
        }

        return order;
    }

    private List<Detection> Describe(ValueStyle[] styles)
    {
        List<Detection> detections = [];
        Add("decimal mark", "--decimal", column => column.HoldsNumbers, DescribeMark);
        Add("date order", "--date-order", column => column.HoldsDates && column.HasOpenOrder, (_, style) =>
            style is { Order: { } order, MixesOrders: false } ? ValueStyle.Name(order) : "not settled");
        Add("currency", null, column => column.HoldsNumbers && column.Currencies.Count > 0, (column, _) =>
            string.Join(" and ", column.Currencies.Keys));
        Add("percentages", null, column => column.HoldsNumbers && column.Percentage is not null, (_, _) => "divided by 100");
        Add("years", null, column => column.Years.HoldsYears && !IsOnlyKey(column), (_, _) => "the first that a value names");
        return detections;

        // The columns are named only where they differ.
        void Add(
            string aspect, string? option, Func<ColumnEvidence, bool> applies, Func<ColumnEvidence, ValueStyle, string> value)
        {
            ILookup<string, string> names = _columns.Index()
                .Where(column => applies(column.Item))
                .ToLookup(column => value(column.Item, styles[column.Index]), column => column.Item.Name);
            if (names.Count > 0)
            {
                bool isGeneral = names.Count == 1 && option is not null;
                IEnumerable<string> parts = names.Select(
                    group => isGeneral ? group.Key : $"{group.Key} ({string.Join(", ", group)})");
                detections.Add(new Detection(aspect, string.Join("; ", parts), option));
            }
        }
    }

    private bool IsWanted(ColumnEvidence column) => options.Wanted.Count == 0
        || options.Wanted.Any(name => ColumnPattern.Names(name, column.Name));

    private bool IsOnlyKey(ColumnEvidence column) => options.OnlyKeys.Any(name => ColumnPattern.Names(name, column.Name));

    private string Place(ColumnEvidence column) => $"{file}, column '{column.Name}'";

    private void Warn(ColumnEvidence column, string code, string doubt)
    {
        if (IsWanted(column))
        {
            _warnings.Add(new(code, $"{Place(column)}: {doubt}"));
        }
    }
}
