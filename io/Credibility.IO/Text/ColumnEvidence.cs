using System.Text;
using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>What the sample of one column shows about its spelling.</summary>
internal sealed class ColumnEvidence
{
    private readonly int _values;
    private int _numbers;
    private int _dates;
    private int _pointedMonths;
    private bool _hasSmallWholes;
    private bool _hasLargeWholes;

    public ColumnEvidence(ColumnSample sample)
    {
        Name = sample.Name;
        byte[] buffer = [];
        foreach (string value in sample.Values)
        {
            int room = Encoding.UTF8.GetMaxByteCount(value.Length);
            if (buffer.Length < room)
            {
                buffer = new byte[room];
            }

            ReadOnlySpan<byte> text = FieldText.Unwrap(buffer.AsSpan(0, Encoding.UTF8.GetBytes(value, buffer)));
            if (!FieldText.TryReadWord(text, out _))
            {
                _values++;
                SeeNumber(text, value);
                SeeDate(text, value);
            }
        }
    }

    public string Name { get; }

    public bool HasPointedMonths => _pointedMonths > 0 && _pointedMonths == _values;

    public bool HoldsDates => !Years.HoldsYears && (HasPointedMonths || _dates * 2 > _values);

    public bool HoldsNumbers => !HoldsDates && _numbers * 2 > _values;

    public YearEvidence Years { get; } = new();

    public MidnightEvidence Midnights { get; } = new();

    /// <summary>Whether the numbers are as 900 and 1.200: whole below a thousand, or with three digits after a point.</summary>
    public bool SeemsGroupedByPoints =>
        Marks.Winner is null && AmbiguousNumber?.Contains('.') == true && _hasSmallWholes && !_hasLargeWholes;

    /// <summary>Whether a value such as 1.200 ends in a zero, which no decimal needs.</summary>
    public bool KeepsLastZero { get; private set; }

    /// <summary>The numbers that need a decimal point, against those that need a comma.</summary>
    public Votes<char> Marks { get; } = new('.', ',');

    public Votes<DateOrder> Orders { get; } = new(DateOrder.DayFirst, DateOrder.MonthFirst);

    /// <summary>The first value such as 1,234.</summary>
    public string? AmbiguousNumber { get; private set; }

    /// <summary>The first value such as 01.02.2024.</summary>
    public string? AmbiguousPointedDate { get; private set; }

    /// <summary>Whether some point can only separate thousands, as in 1.234,5.</summary>
    public bool GroupsByPoints { get; private set; }

    public bool HasOpenOrder { get; private set; }

    public string? ShortYear { get; private set; }

    public string? Percentage { get; private set; }

    /// <summary>The first number other than 0 that has no percent sign.</summary>
    public string? Amount { get; private set; }

    /// <summary>How many amounts show each currency, in the order of their first appearance.</summary>
    public OrderedDictionary<string, int> Currencies { get; } = [];

    private void SeeNumber(ReadOnlySpan<byte> text, string value)
    {
        if (!NumberSpelling.TryRead(text, out NumberSpelling number))
        {
            Years.See(text, value);
            return;
        }

        _numbers++;
        KeepsLastZero |= number.IsAmbiguous && text[text.LastIndexOfAny(FieldText.Digits)] == '0';
        if (!number.IsZero && !number.Has('.') && !number.Has(','))
        {
            bool isSmall = Math.Abs(number.Value('.')) < 1000;
            _hasSmallWholes |= isSmall;
            _hasLargeWholes |= !isSmall;
        }

        Marks.Add(number.FitsPoint, number.FitsComma);
        GroupsByPoints |= !number.FitsPoint && number.Has('.');
        AmbiguousNumber ??= number.IsAmbiguous ? value : null;
        Percentage ??= number.IsPercent ? value : null;
        Amount ??= number.IsPercent || number.IsZero ? null : value;
        if (number.Currency is { } currency)
        {
            Currencies[currency] = Currencies.GetValueOrDefault(currency) + 1;
        }
    }

    private void SeeDate(ReadOnlySpan<byte> text, string value)
    {
        if (!DateSpelling.TryRead(text, out DateSpelling date, out TimeText time))
        {
            return;
        }

        if (date.IsAlsoNumber)
        {
            // 3.2024 is likelier a number: months are padded.
            _pointedMonths += text.Length == "03.2024".Length && date.Year is >= 1900 and < 2100 ? 1 : 0;
            return;
        }

        _dates++;
        Midnights.See(date, time, value);
        Orders.Add(date.Fits(DateOrder.DayFirst), date.Fits(DateOrder.MonthFirst));
        HasOpenOrder |= date.HasOpenOrder;
        AmbiguousPointedDate ??= date.IsAmbiguous && date.HasPoints ? value : null;
        ShortYear ??= date.HasShortYear ? value : null;
    }
}

/// <summary>Counts the values that fit only one of two conventions.</summary>
internal sealed class Votes<T>(T first, T second)
    where T : struct
{
    private int _forFirst;
    private int _forSecond;

    /// <summary>Null if no value tells them apart.</summary>
    public T? Winner => (_forFirst, _forSecond) switch
    {
        (0, 0) => null,
        _ when _forFirst >= _forSecond => first,
        _ => second,
    };

    public bool AreSplit => _forFirst > 0 && _forSecond > 0;

    public void Add(bool fitsFirst, bool fitsSecond)
    {
        _forFirst += fitsFirst && !fitsSecond ? 1 : 0;
        _forSecond += fitsSecond && !fitsFirst ? 1 : 0;
    }

    public void Add(Votes<T> other)
    {
        _forFirst += other._forFirst;
        _forSecond += other._forSecond;
    }
}
