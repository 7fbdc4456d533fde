using System.Globalization;
using Credibility.IO;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Text;

public sealed class DateStyleTests
{
    [Fact]
    public void Random_days_in_each_spelling_are_read_back()
    {
        const string Days =
            "yyyy-MM-dd|yyyy/M/d|yyyy.MM.dd|dd.MM.yyyy|d. M. yyyy|dd/MM/yyyy|M/d/yyyy|MM-dd-yy|d/M/yy|dd-MMM-yyyy|"
            + "d-MMM-yy|ddMMMyyyy|MMMM d, yyyy|MMM. d yyyy|d'th' MMMM yyyy|dddd, MMMM d, yyyy|yyyy-MMM-dd";
        const string Months = "yyyy-MM|yyyy/MM|MM/yyyy|M/yyyy|MM.yyyy|MMM yyyy|MMMM yyyy|MMM-yy|yyyy MMM|yyyy'M'MM";
        string[] times = ["", " H:mm", " h:mm:ss tt", ", HH:mm:ss.fff", " HH:mm:ss 'UTC'", " HH:mm'+02:00'"];
        var random = new Random(1);
        foreach (string format in Days.Split('|').SelectMany(day => times.Select(time => day + time)).Concat(Months.Split('|')))
        {
            DateTime[] days =
                [.. Enumerable.Range(0, 60).Select(_ => new DateTime(1950, 1, 1).AddDays(random.NextDouble() * 36_524))];
            string texts = string.Join('|', days.Select(day => day.ToString(format, CultureInfo.InvariantCulture)));
            Assert.Equal(
                days.Select(day => (format, Number(day.Year, day.Month, format.Contains('d') ? day.Day : 1))),
                Styled.Detect(',', null, texts).Read(texts, allowDates: true).Values.Select(value => (format, value)));
        }
    }

    [Fact]
    public void Quarters_count_as_their_first_day()
    {
        const string Texts = "Q3 2024|2024-Q3|2024 q3|3Q2024|Q3-24|Q3/2024|H2 2024";
        Assert.All(Styled.Detect(',', null, Texts).Read(Texts, true).Values, day => Assert.Equal(Number(2024, 7, 1), day));
    }

    [Theory]
    [InlineData("01/02/2024")]
    [InlineData("31/01/2024|01/31/2024")]
    public void A_date_in_doubt_stops_until_the_option_settles_it(string sample)
    {
        string message = Assert.Throws<InputException>(() => Styled.Detect(',', null, sample).Read("01/02/2024", true)).Message;
        Assert.Contains("'01/02/2024'", message, StringComparison.Ordinal);
        Assert.Contains("--date-order", message, StringComparison.Ordinal);
        TextStyles settled = Styled.Detect(',', new() { DateOrder = DateOrder.MonthFirst }, sample);
        Assert.Equal(Number(2024, 1, 2), settled.Read("01/02/2024", true).Values[0]);
    }

    [Fact]
    public void Another_column_settles_the_order_and_a_contradiction_is_unreadable()
    {
        NumberColumn column = Styled.Detect(',', null, "01/02/2024", "31/12/2023").Read("01/02/2024|02/13/2024", true);
        Assert.Equal([Number(2024, 2, 1), double.NaN], column.Values);
        Assert.Contains("--date-order mdy", column.Cures[1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("01.02.2024", "--date-order")]
    [InlineData("1-Feb-24", "1950 to 2049")]
    public void What_rests_on_custom_draws_a_warning(string text, string warning)
    {
        TextStyles styles = Styled.Detect(';', null, text);
        Assert.Equal(Number(2024, 2, 1), styles.Read(text, true).Values[0]);
        Assert.Contains(warning, Assert.Single(styles.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_number_that_looks_like_a_month_stays_a_number_among_others() =>
        Assert.Equal([10.2024, 3.5], Styled.Detect(',', null, "10.2024|3.5").Read("10.2024|3.5", true).Values);

    [Fact]
    public void What_is_no_date_is_unreadable()
    {
        const string Texts =
            "31/02/2024|13/13/2024|1/2-2024|1/2/202|March 31|31-Mar|Q5 2024|Q0 2024|Mar 2024 10:00|2024--03|1/2/2024/5";
        Assert.Equal(Texts.Split('|'), Styled.Detect(',', null, Texts).Read(Texts, true).Unreadable.Values);
    }

    private static double Number(int year, int month, int day) => (new DateTime(year, month, day) - DateTime.UnixEpoch).TotalDays;
}
