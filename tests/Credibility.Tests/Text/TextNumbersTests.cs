using System.Globalization;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Text;

public sealed class TextNumbersTests
{
    [Theory]
    [InlineData("0.1", 0.1)]
    [InlineData(" -1.5e3\t", -1500)]
    [InlineData("+.5", 0.5)]
    [InlineData("", double.NaN)]
    [InlineData("  ", double.NaN)]
    [InlineData("nan", double.NaN)]
    [InlineData("-Infinity", double.NegativeInfinity)]
    public void Numbers_and_missing_values_are_read(string text, double expected)
    {
        NumberColumn column = Stored(allowDates: false, text);
        Assert.Equal(expected, column.Values[0]);
        Assert.Empty(column.Unreadable);
    }

    [Theory]
    [InlineData("1,5")]
    [InlineData("1 00")]
    [InlineData("12abc")]
    [InlineData("(3")]
    [InlineData("2024-03-31")]
    public void Other_text_is_unreadable(string text)
    {
        NumberColumn column = Stored(allowDates: false, "1", text);
        Assert.Equal([1, double.NaN], column.Values);
        Assert.Equal(text, column.Unreadable[1]);
    }

    [Fact]
    public void The_first_readable_value_decides_between_dates_and_numbers()
    {
        NumberColumn dates = Stored(allowDates: true, "", "soon", "1970Q2", "2024", "NaN", "1970-01-03");
        Assert.True(dates.HoldsDates);
        Assert.Equal([double.NaN, double.NaN, 90, double.NaN, double.NaN, 2], dates.Values);
        Assert.Equal([1, 3], dates.Unreadable.Keys.Order());

        NumberColumn numbers = Stored(allowDates: true, "", "2024", "1970Q2");
        Assert.False(numbers.HoldsDates);
        Assert.Equal([double.NaN, 2024, double.NaN], numbers.Values);
        Assert.Equal([2], numbers.Unreadable.Keys);
    }

    [Theory]
    [InlineData("2024-02-29", "2024-02-29", "2024-02-29")]
    [InlineData("2024-03-31 23:59", "2024-03-31", "2024-03-31")]
    [InlineData("2024-03-31T23:59:59.999Z", "2024-03-31", "2024-03-31")]
    [InlineData("1969-12-31T00:00:00+02:00", "1969-12-31", "1969-12-31")]
    [InlineData("2024-02", "2024-02-01", "2024-02-29")]
    [InlineData("2023M02", "2023-02-01", "2023-02-28")]
    [InlineData("2024Q1", "2024-01-01", "2024-03-31")]
    [InlineData("2024-q4", "2024-10-01", "2024-12-31")]
    [InlineData("9999H2", "9999-07-01", "9999-12-31")]
    public void A_period_runs_from_its_first_day_to_its_last(string text, string first, string last)
    {
        Assert.True(CalendarText.TryParse(Encoding.UTF8.GetBytes(text), out int firstDay, out int lastDay));
        Assert.Equal(DateTime.Parse(first, CultureInfo.InvariantCulture), DateTime.UnixEpoch.AddDays(firstDay));
        Assert.Equal(DateTime.Parse(last, CultureInfo.InvariantCulture), DateTime.UnixEpoch.AddDays(lastDay));
    }

    [Theory]
    [InlineData("2024")]
    [InlineData("202403")]
    [InlineData("2024-Q")]
    [InlineData("2024Q5")]
    [InlineData("2024H0")]
    [InlineData("2024-13")]
    [InlineData("0000-01")]
    [InlineData("2023-02-29")]
    [InlineData("01/02/2024")]
    [InlineData("2024-03-31T")]
    [InlineData("2024-03-31 25:00")]
    [InlineData("2024-03-31 12:00 or so")]
    public void What_is_not_on_the_calendar_is_refused(string text) =>
        Assert.False(CalendarText.TryParse(Encoding.UTF8.GetBytes(text), out _, out _));

    private static NumberColumn Stored(bool allowDates, params string[] texts)
    {
        var column = new NumberColumn(texts.Length);
        for (int row = 0; row < texts.Length; row++)
        {
            ValueStyle.Plain.Store(Encoding.UTF8.GetBytes(texts[row]), column, row, allowDates);
        }

        return column;
    }
}
