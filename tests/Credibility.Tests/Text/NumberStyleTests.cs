using System.Globalization;
using System.Text;
using Credibility.IO;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Text;

public sealed class NumberStyleTests
{
    [Theory]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1\u202F234\u00A0€", 1234)]
    [InlineData("CHF 1’234.-", 1234)]
    [InlineData("1.234.567,–", 1234567)]
    [InlineData("Rs.12,34,567", 1234567)]
    [InlineData(" $ (1,234.50)", -1234.5)]
    [InlineData("R 12,50-", -12.5)]
    [InlineData("−1,5E−2", -0.015)]
    [InlineData("1,234E+05", 123400)]
    [InlineData("0,07 %", 0.0007)]
    [InlineData(" $ -   ", 0)]
    [InlineData("=\"007\"", 7)]
    [InlineData("'0.5", 0.5)]
    [InlineData("True", 1)]
    [InlineData("#N/A", double.NaN)]
    [InlineData("#DIV/0!", double.NaN)]
    [InlineData("\\N", double.NaN)]
    [InlineData(".", double.NaN)]
    [InlineData("–", double.NaN)]
    public void A_value_with_one_meaning_is_read(string text, double expected)
    {
        NumberColumn column = Styled.Detect(';', null, text).Read(text);
        Assert.Equal(expected, column.Values[0]);
        Assert.Empty(column.Unreadable);
    }

    [Fact]
    public void Malformed_numbers_are_unreadable()
    {
        const string Values =
            "1,23.5|1.2.3|12 34|1,234 567.5|0,123.5|1234,567.5|123,45,678|1,,234|(-5)|-5-|5)|--5|5%%|$5%|$|e5|.e5|"
            + "5e|1e2e3|5 KGM|R001|1 000e3|#REF!|31.03.2024|0x10|1-2|5+|$5€";
        Assert.Equal(Values.Split('|'), Styled.Detect(';', null, "").Read(Values).Unreadable.Values);
    }

    [Theory]
    [InlineData(';', "1.234|7", "1", "1.234")]
    [InlineData('\t', "1,234|7", "1", "1,234")]
    [InlineData(',', "1,234|7", "1", "1,234")]
    [InlineData(',', "1.234|7", "1,2", "1.234")]
    [InlineData(',', "1.234|1,5", "1", "1.234")]
    [InlineData(';', "0.5|0,5", "1", "1,234")]
    [InlineData(';', "7", "0.5|0,5", "1.234")]
    [InlineData(';', "7", "31.03.2024|a|1.5", "1.234")]
    public void A_value_in_doubt_stops_until_the_option_settles_it(char delimiter, string own, string sibling, string value)
    {
        string message = Assert.Throws<InputException>(() => Styled.Detect(delimiter, null, own, sibling).Read(value)).Message;
        Assert.Contains($"book.csv, column 'c0': '{value}'", message, StringComparison.Ordinal);
        Assert.Contains("--decimal", message, StringComparison.Ordinal);
        Assert.Equal(1.234, Styled.Detect(delimiter, new() { DecimalMark = value[1] }, own, sibling).Read(value).Values[0]);
    }

    [Theory]
    [InlineData(',', "1.234", "1", 1.234, 0)]
    [InlineData(null, "1.234", "1", 1.234, 0)]
    [InlineData(',', "1,234", "0.5", 1234, 0)]
    [InlineData(',', "1.234", "1.234,5", 1234, 1)]
    [InlineData(';', "1.234", "0,5", 1234, 0)]
    [InlineData(';', "1.234", "1.1", 1.234, 1)]
    [InlineData('\t', "1,234", "0,5", 1.234, 0)]
    public void Custom_or_another_column_settles_the_mark(char? delimiter, string own, string sibling, double value, int warnings)
    {
        TextStyles styles = Styled.Detect(delimiter, null, own, sibling);
        Assert.Equal(value, styles.Read(own).Values[0]);
        Assert.Equal(warnings, styles.Warnings.Count);
    }

    [Theory]
    [InlineData("0,5", "2.5", "--decimal point")]
    [InlineData("0.5", "1.234,5", "--decimal comma")]
    [InlineData("$5|$6|€7", "€7", "in EUR")]
    [InlineData("5", "£7", "in GBP")]
    public void A_value_that_contradicts_the_sample_is_unreadable(string sample, string value, string cure)
    {
        NumberColumn column = Styled.Detect(';', null, sample).Read(value);
        Assert.Equal((double.NaN, value), (column.Values[0], column.Unreadable[0]));
        Assert.Contains(cure, column.Cures[0], StringComparison.Ordinal);
    }

    [Fact]
    public void Detections_cover_the_file_and_warnings_only_the_columns_wanted()
    {
        TextStyles styles = Styled.Detect(';', new() { Wanted = ["C0"] }, "5,5%|7", "1,5 €|2%", "31/03/2024", "north");
        Assert.Equal(["number", "number", "date", "text"], styles.Columns.Select(style => style.Type));
        Assert.Contains(new Detection("decimal mark", "comma", "--decimal"), styles.Detections);
        Assert.Contains(new Detection("date order", "day first", "--date-order"), styles.Detections);
        Assert.Contains("'5,5%' is divided by 100", Assert.Single(styles.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Plain_numbers_are_rounded_as_the_runtime_rounds_them()
    {
        var random = new Random(1);
        var column = new NumberColumn(1);
        for (int trial = 0; trial < 300_000; trial++)
        {
            string digits = new(random.GetItems<char>(trial % 2 == 0 ? "0123456789" : "0009995", random.Next(1, 24)));
            string text = (trial % 3) switch
            {
                0 => (random.NextDouble() * Math.Pow(10, random.Next(-12, 20))).ToString("R", CultureInfo.InvariantCulture),

                // Doubles of this size are 1 apart, so a half is a tie.
                1 => FormattableString.Invariant($"{random.NextInt64(1L << 52, 1L << 53)}.{random.Next(498, 503)}"),
                _ => "-" + digits.Insert(random.Next(digits.Length + 1), "."),
            };
            ValueStyle.Plain.Store(Encoding.UTF8.GetBytes(text), column, 0, allowDates: false);
            Assert.Equal((text, double.Parse(text, CultureInfo.InvariantCulture)), (text, column.Values[0]));
        }
    }

    [Fact]
    public void Random_values_in_random_styles_are_read_back_exactly()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 2000; trial++)
        {
            string mark = Pick(".", ","), separator = Pick("", mark == "." ? "," : ".", " ", "\u00A0", "\u2009", "'", "’");
            string currency = Pick("$", "€", "£", "USD", "kr", "zł", "R$"), places = Pick("0", "1", "2", "3", "6");
            var format = new NumberFormatInfo
            {
                NumberDecimalSeparator = mark,
                NumberGroupSeparator = separator,
                NumberGroupSizes = separator == "," && trial % 2 == 0 ? [3, 2] : [3],
                NumberNegativePattern = random.Next(5),
                NegativeSign = Pick("-", "−"),
            };
            string frame = Pick("#", " # ", "=\"#\"", "#%", "# %", currency + "#", currency + " #", "#\u00A0" + currency);
            decimal[] values = [0.5m, .. Enumerable.Range(0, 30).Select(_ => Math.Round(
                (decimal)((random.NextDouble() - 0.3) * Math.Pow(10, random.Next(13))), places[0] - '0'))];
            string texts = string.Join('|', values.Select((value, i) =>
                frame.Replace("#", value.ToString(i == 0 ? "N1" : "N" + places, format), StringComparison.Ordinal)));

            Assert.Equal(
                values.Select(value => (frame.EndsWith('%') ? value / 100 : value).ToString(CultureInfo.InvariantCulture))
                    .Select(text => double.Parse(text, CultureInfo.InvariantCulture)),
                Styled.Detect(';', null, texts).Read(texts).Values);
        }

        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
    }

    [Fact]
    public void Any_text_gives_a_value_or_a_doubt()
    {
        var random = new Random(3);
        string[] pieces = [.. "0 1 12 31 234 2024 99999999999 . , - / : ( ) % e E + $ € ' = \" T Q Mar PM − th".Split(' '), " "];
        for (int trial = 0; trial < 50_000; trial++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(1, 8)));
            Exception? error = Record.Exception(() => Styled.Detect(',', null, text).Read(text, allowDates: true));
            Assert.True(error is null or InputException, $"{text}: {error}");
        }
    }

    [Fact]
    public void Reading_allocates_nothing()
    {
        ValueStyle style = Styled.Detect(';', null, "1,5 €|31/03/2024").Columns[0];
        byte[][] fields = [.. "1,5|(1.234,50 €)|NA|1,5e300|12%|1/2/2024 3:00 PM".Split('|').Select(Encoding.UTF8.GetBytes)];
        var column = new NumberColumn(1);
        _ = Allocated();
        Assert.Equal(0, Allocated());

        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (byte[] field in fields)
            {
                column.Clear();
                style.Store(field, column, 0, allowDates: true);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }
}
