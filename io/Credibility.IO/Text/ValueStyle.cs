using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>How one text column spells its numbers or dates. Where a setting is null, each value speaks for itself.</summary>
internal sealed record ValueStyle
{
    private const string DecimalOptions = "--decimal point or --decimal comma";
    private const string OrderOptions = "--date-order dmy or --date-order mdy";

    private readonly int _quickMark;

    /// <param name="mark">The decimal mark. A value that needs the other one is unreadable.</param>
    /// <param name="trust">How far the mark may decide what 1.234 and 1,234 mean.</param>
    public ValueStyle(char? mark, MarkTrust trust)
    {
        (Mark, Trust) = (mark, trust);
        _quickMark = trust == MarkTrust.None ? PlainNumber.NoMark : mark ?? PlainNumber.NoMark;
    }

    /// <summary>For text of which there is no sample.</summary>
    public static ValueStyle Plain { get; } = new('.', MarkTrust.DecimalsOnly);

    /// <summary>What the sample held, for people to read: <c>number</c>, <c>date</c>, <c>year</c> or <c>text</c>.</summary>
    public string Type { get; init; } = "text";

    /// <summary>The file and the column, as a message starts.</summary>
    public string Place { get; init; } = "A column of text";

    public char? Mark { get; }

    public MarkTrust Trust { get; }

    /// <summary>The order of day and month. A date that needs the other one is unreadable.</summary>
    public DateOrder? Order { get; init; }

    /// <summary>The sample holds dates in both orders, so <see cref="Order"/> cannot decide what 01/02/2024 means.</summary>
    public bool MixesOrders { get; init; }

    /// <summary>03.2024 is a month, since the whole sample is spelt so.</summary>
    public bool HasPointedMonths { get; init; }

    /// <summary>As a period, 2004/05 or FY2004 is the number 2004, since the sample is spelt so.</summary>
    public bool HoldsYears { get; init; }

    /// <inheritdoc cref="FileColumn.CorrectedReading"/>
    public string? CorrectedReading { get; init; }

    /// <summary>The zone in which an instant becomes a day. Without one, it is the day that the text shows.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    /// <summary>The one currency that amounts may show; empty if they may show none.</summary>
    public string? Currency { get; init; }

    /// <summary>
    /// Stores the value of a field, which has no quotes but may have spaces around it. What is missing or unreadable is NaN.
    /// The batch's earlier rows must already hold their values, NaN for nulls.
    /// </summary>
    /// <exception cref="InputException">The value can be read in two ways, and nothing settles which.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(ReadOnlySpan<byte> utf8, NumberColumn column, int row, bool allowDates)
    {
        if (column.HoldsDates && CalendarText.TryParseIso(utf8, out int day))
        {
            column.Values[row] = day;
        }
        else if (!column.HoldsDates && !HasPointedMonths && PlainNumber.TryRead(utf8, _quickMark, out double value))
        {
            column.Values[row] = value;
        }
        else if (!TryReadSpelt(FieldText.Unwrap(utf8), column, row, allowDates))
        {
            column.Values[row] = double.NaN;
            if (!column.IsOptional)
            {
                column.Unreadable[row] = Encoding.UTF8.GetString(utf8);
            }
        }
    }

    /// <summary>The column, with what its style adds.</summary>
    public FileColumn Describe(FileColumn column) =>
        CorrectedReading is null ? column : column with { CorrectedReading = CorrectedReading };

    public static string Name(char mark) => mark == ',' ? "comma" : "point";

    public static string Name(DateOrder order) => order == DateOrder.DayFirst ? "day first" : "month first";

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryReadSpelt(ReadOnlySpan<byte> text, NumberColumn column, int row, bool allowDates)
    {
        if (FieldText.TryReadWord(text, out column.Values[row]))
        {
            return !column.HoldsDates || double.IsNaN(column.Values[row]);
        }

        if (allowDates && HoldsYears && YearSpelling.TryRead(text, out YearSpelling year))
        {
            column.Values[row] = year.Year;
            return !column.HoldsDates;
        }

        if (allowDates && !HoldsYears && DateSpelling.TryRead(text, out DateSpelling date, out TimeText time)
            && (HasPointedMonths || !date.IsAlsoNumber))
        {
            bool followsNumbers = !column.HoldsDates && column.Values.AsSpan(0, row).ContainsAnyExcept(double.NaN);
            return !followsNumbers && TryStoreDate(text, date, time, column, row);
        }

        return !column.HoldsDates && NumberSpelling.TryRead(text, out NumberSpelling number)
            && TryStoreNumber(text, number, column, row);
    }

    private bool TryStoreNumber(ReadOnlySpan<byte> text, in NumberSpelling number, NumberColumn column, int row)
    {
        // A doubt is no fault of the row: to skip such rows would leave out just the amounts from 1,000 to 999,999.
        bool isTrusted = Trust == MarkTrust.Settled || (Trust == MarkTrust.DecimalsOnly && number.Has(Mark!.Value));
        if (number.IsAmbiguous && !isTrusted)
        {
            if (column.IsOptional)
            {
                return false;
            }

            double withPoint = number.Value('.');
            double withComma = number.Value(',');
            throw Doubt(
                text, FormattableString.Invariant($"{withPoint} with a decimal point and {withComma} with a decimal comma"),
                DecimalOptions);
        }

        char mark = Mark ?? (number.FitsPoint ? '.' : ',');
        if (!(mark == '.' ? number.FitsPoint : number.FitsComma))
        {
            column.Cures[row] = $"The column is read with a decimal {Name(mark)}, which this value contradicts. "
                + $"Mend the row or, if the whole file is written that way, add --decimal {Name(mark == '.' ? ',' : '.')}.";
            return false;
        }

        if (number.Currency is { } currency && Currency is not null && currency != Currency && !number.IsZero)
        {
            string others = Currency.Length > 0 ? $"are in {Currency}" : "name no currency";
            column.Cures[row] =
                $"This amount is in {currency}, and others in the column {others}. Give all in one currency, spelt alike.";
            return false;
        }

        column.Values[row] = number.Value(mark);
        return true;
    }

    private bool TryStoreDate(ReadOnlySpan<byte> text, in DateSpelling date, TimeText time, NumberColumn column, int row)
    {
        if (date.IsAmbiguous && (Order is null || MixesOrders))
        {
            if (column.IsOptional)
            {
                return false;
            }

            throw Doubt(text, $"{Format(date, DateOrder.DayFirst)} with the day first and "
                + $"{Format(date, DateOrder.MonthFirst)} with the month first", OrderOptions);
        }

        DateOrder order = Order ?? date.OwnOrder;
        if (!date.Fits(order))
        {
            column.Cures[row] = $"The column is read {Name(order)}, which this date contradicts. Mend the row or, if the whole "
                + $"file is written that way, add --date-order {(order == DateOrder.DayFirst ? "mdy" : "dmy")}.";
            return false;
        }

        int day = date.Days(order).First;
        if (TimeZone is not null && !time.TryMove(ref day, TimeZone))
        {
            column.Cures[row] = $"The zone '{Encoding.UTF8.GetString(time.Zone)}' is unknown or has several meanings. Write it "
                + "as an offset such as +01:00, or leave out --time-zone to take the day that the text shows.";
            return false;
        }

        column.HoldsDates = true;
        column.Values[row] = day;
        return true;
    }

    private static string Format(in DateSpelling date, DateOrder order) =>
        KeyText.ToString(Key.FromInteger(date.Days(order).First), KeyType.Date);

    private InputException Doubt(ReadOnlySpan<byte> text, string readings, string options) => new(
        $"{Place}: '{Encoding.UTF8.GetString(text)}' is {readings}, and the values sampled do not settle which. Add {options}.");
}

/// <summary>How far a column's decimal mark decides the values that fit both marks.</summary>
internal enum MarkTrust
{
    None,

    /// <summary>The mark is taken as decimal, but the other one is not taken to separate thousands.</summary>
    DecimalsOnly,

    Settled,
}
