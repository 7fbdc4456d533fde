using System.Globalization;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Jobs;

namespace Credibility.Tests.Text;

public sealed class PeriodSpellingTests
{
    [Theory]
    [InlineData("31OCT2020:00:00:00")]
    [InlineData("31OCT20:23:59:59.123")]
    [InlineData("31oct2020 10:30:00")]
    [InlineData("31-OCT-20 12.00.00.000000 AM")]
    [InlineData("31-OCT-20 11.00.00.000000000 PM AMERICA/NEW_YORK")]
    [InlineData("31.10.2020 08.15.00")]
    [InlineData("2020-10-31-00.00.00.000000")]
    [InlineData("2020-10-31 00:00:00 America/Lima")]
    [InlineData("2020-10-31T00:00+01:00[Europe/Berlin]")]
    [InlineData("2020-10-31 00:00:00 +0100 CET")]
    [InlineData("2020-10-31 23:10:00 CST")]
    [InlineData("Saturday 31.10.20")]
    public void Timestamps_of_databases_are_the_day_that_they_show(string text) =>
        Assert.Equal([Day("2020-10-31")], Read(text).Values);

    [Fact]
    public void Marks_of_missing_values_are_missing()
    {
        NumberColumn column = Read(@".A|.z|._|\N|\\N");
        Assert.All(column.Values, value => Assert.True(double.IsNaN(value)));
        Assert.Empty(column.Unreadable);
    }

    [Theory]
    [InlineData("2019-12-31T23:00:00Z", "2020-01-01")]
    [InlineData("2020-06-30 22:00:00 UTC", "2020-07-01")]
    [InlineData("2019-12-31 22:59:59+00", "2019-12-31")]
    [InlineData("2020-01-01T04:00:00+0530", "2019-12-31")]
    [InlineData("31-DEC-19 06.00.00.000000 PM AMERICA/NEW_YORK", "2020-01-01")]
    [InlineData("31-DEC-19 12.00.00.000000 AM -05:00", "2019-12-31")]
    [InlineData("2019-12-31 15:00 PST", "2020-01-01")]
    [InlineData("2019-12-31 23:30:00", "2019-12-31")]
    [InlineData("9999-12-31T23:59:59Z", "9999-12-31")]
    public void A_time_zone_moves_instants_to_its_own_day(string text, string day) =>
        Assert.Equal([Day(day)], Read(text, Berlin).Values);

    [Fact]
    public void A_zone_of_several_meanings_cannot_be_moved() =>
        Assert.Contains("'CST'", Read("2019-12-31 20:00 CST", Berlin).Cures[0], StringComparison.Ordinal);

    [Theory]
    [InlineData("2019-12-31T23:00:00Z|2020-06-30T22:00:00Z", true)]
    [InlineData("2020-01-01T00:00:00Z|2020-06-30T23:00:00Z", true)]
    [InlineData("2020-03-14 18:30:00+00:00", true)]
    [InlineData("2019-12-31T11:00:00Z|2020-06-30T12:00:00Z", true)]
    [InlineData("2020-01-01T12:00:00Z|2021-01-01T12:00:00Z", false)]
    [InlineData("2020-01-01T00:00:00Z", false)]
    [InlineData("2020-01-01T05:00:00Z", false)]
    [InlineData("2019-12-31T23:59:59Z", false)]
    [InlineData("2019-12-31T23:00:00", false)]
    [InlineData("2019-12-31T23:00:00Z|2020-01-05T15:00:00Z", false)]
    public void Local_midnights_in_utc_draw_a_warning(string texts, bool warns)
    {
        Assert.Equal(warns ? ["time-zone"] : [], Styled.Detect(',', null, texts).Warnings.Select(warning => warning.Code));
        Assert.Empty(Styled.Detect(',', Berlin, texts).Warnings);
    }

    [Theory]
    [InlineData("2004/05|2005/06", 2004, true)]
    [InlineData("2011-12|2012-13", 2011, true)]
    [InlineData("1999/00|2000/01", 1999, true)]
    [InlineData("2004/2005|2005–2006", 2004, false)]
    [InlineData("FY2019|FY 2020", 2019, false)]
    [InlineData("FY19/20|fy2020-21", 2019, false)]
    [InlineData("19/20|20/21", 2019, false)]
    public void Split_years_are_the_first_year_named(string texts, int first, bool corrected)
    {
        TextStyles styles = Styled.Detect(',', null, texts);
        NumberColumn column = styles.Read(texts, allowDates: true);
        Assert.Equal([first, first + 1.0], column.Values);
        Assert.False(column.HoldsDates);
        Assert.Equal(corrected, styles.Columns[0].CorrectedReading is not null);
        Assert.Equal((first, first + 1), PeriodWindow.Parse(texts.Split('|')[0], texts.Split('|')[1])!.Bounds(dates: false));
    }

    [Theory]
    [InlineData("2004/05|2004/06")]
    [InlineData("2004-05")]
    [InlineData("2004-05|2005-05|2005-06")]
    public void Months_stay_months(string texts) => Assert.Equal(Day("2004-05-01"), Read(texts).Values[0]);

    [Fact]
    public void A_mistyped_year_is_not_taken_for_a_month() =>
        Assert.Equal(["2004/07"], Read("2004/07|2005/06|2006/07|2007/08").Unreadable.Values);

    [Theory]
    [InlineData("900|1.200|1.512", "1", true)]
    [InlineData("900|1.200", "0.5", true)]
    [InlineData("900|1.234", "0.5", false)]
    [InlineData("900|1.200|1.5", "1", false)]
    [InlineData("1900|900|1.200", "1", false)]
    [InlineData("0|1.200|2.345", "1", false)]
    public void Points_that_may_separate_thousands_draw_a_warning(string texts, string other, bool warns)
    {
        Assert.Equal(warns ? ["decimal-mark"] : [], Styled.Detect(',', null, texts, other).Warnings.Select(each => each.Code));
        Assert.Empty(Styled.Detect(',', new() { DecimalMark = '.' }, texts, other).Warnings);
        Assert.Empty(Styled.Detect(',', new() { OnlyKeys = ["c0"] }, texts, other).Warnings);
    }

    private static ReadOptions Berlin => new() { TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin") };

    private static NumberColumn Read(string texts, ReadOptions? options = null) =>
        Styled.Detect(',', options, texts).Read(texts, allowDates: true);

    private static double Day(string iso) => (DateTime.Parse(iso, CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays;
}
