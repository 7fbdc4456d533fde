using System.Text;
using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Tests.Support;
using static Credibility.Tests.Csv.CsvDialect;

namespace Credibility.Tests.Csv;

public sealed class CsvFileTests : IDisposable
{
    private static readonly ReadOptions s_wanted = new() { Wanted = ["a", "b"] };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Quotes_line_ends_and_a_byte_order_mark_are_understood()
    {
        ITableFile file = CsvFile.Open(_scratch.Write(
            "book.csv",
            "\uFEFF\"the risk\",loss\r\n007,1.5\r\n\"Smith, \"\"Jr\"\"\",\"2\"\r\n\r\n\"two\nlines\",\r\n,4\n\"\",5\nZürich,6"));

        Assert.Equal(["the risk", "loss"], file.Columns.Select(column => column.Name));
        Assert.Equal([new Slice(0, 6)], file.Slices);
        Assert.Equal(
            [("007", 1.5), ("Smith, \"Jr\"", 2), ("two\nlines", double.NaN), ("", 4), ("", 5), ("Zürich", 6)], ReadAll(file));
    }

    [Fact]
    public void A_header_alone_is_a_table_without_rows() => Assert.Empty(ReadAll(CsvFile.Open(_scratch.Write("a.csv", "a,b\n"))));

    [Fact]
    public void A_long_file_is_read_whole_and_its_rows_are_counted()
    {
        (string, double)[] rows = [.. Enumerable.Range(10_000, 20_000).Select(i => ($"a key longer than most {i}", (double)i))];
        string text = "a,b\n" + string.Concat(rows.Select(row => $"{row.Item1},{row.Item2}\n"));
        ITableFile file = CsvFile.Open(_scratch.Write("a.csv", text));

        Assert.Equal([new Slice(0, 20_000)], file.Slices);
        Assert.Equal(rows, ReadAll(file));
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("a,b\nx,1\ny,1,5\n", "row 2 (line 3): the header has 2 fields, but this row has 3")]
    [InlineData("a,b\nx,1\n\ny", "row 2 (line 4): the header has 2 fields, but this row has 1")]
    [InlineData("a,b\nx,\"1\ny,2\n", "row 1 (line 2): field 2 has a quote out of place")]
    [InlineData("a,b\n\"x\"y\"z\",1\n", "row 1 (line 2): field 1 has a quote out of place")]
    [InlineData("a,\"b\nx,1\n", "header: a name has a quote out of place")]
    [InlineData("ï»¿a,b\nZürich,1\n", "line 2 is not UTF-8")]
    [InlineData("a,b\n\"x\r\ny\",1\r\rz\nw,2\n", "row 2 (line 5): the header has 2 fields, but this row has 1")]
    [InlineData("a,b,c\nx,1,2\ny,1\n", "row 2 (line 3): the header has 3 fields, but this row has 2")]
    [InlineData("a,b\nx,1\nb,a\n2,y\n", "line 3 is a header with the columns in another order")]
    [InlineData("a,b\nx,1\ny,2\0\0\0", "line 3 has a zero byte")]
    [InlineData("PK\u0003\u0004", "is a zip archive")]
    public void A_file_that_could_be_misread_is_refused(string latin1, string expected)
    {
        File.WriteAllBytes(_scratch["bad.csv"], Encoding.Latin1.GetBytes(latin1));

        string message = Assert.Throws<InputException>(() => ReadAll(CsvFile.Open(_scratch["bad.csv"], s_wanted))).Message;
        Assert.StartsWith(_scratch["bad.csv"], message, StringComparison.Ordinal);
        Assert.Contains(expected, message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_quote_that_is_never_closed_does_not_swallow_a_large_file()
    {
        string path = _scratch.Write("bad.csv", "a,b\nx,1\n\"y," + new string('1', 40_000_000));
        string message = Assert.Throws<InputException>(() => CsvFile.Open(path)).Message;
        Assert.Contains("line 3 is longer than 4 MB", message, StringComparison.Ordinal);
    }

    [Fact]
    public void Any_text_gives_rows_or_an_input_error()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 500; trial++)
        {
            string text = "a,b\n" + new string(random.GetItems<char>("\"\",,\n\r1é", random.Next(12)));
            Exception? error = Record.Exception(() => ReadAll(CsvFile.Open(_scratch.Write("any.csv", text))));
            Assert.True(error is null or InputException, $"{text}: {error}");
        }
    }

    [Theory]
    [InlineData("a,b\nx,1\n\n(1 row affected)\n", "line 4 is taken for a footer")]
    [InlineData("a,b\nx,1\nSource: claims, paid, gross\nEnd", "the 2 lines from line 3 are taken for a footer")]
    [InlineData("a,b\nx,1\n,\nPrinted on Monday,\n", "line 4 is taken for a footer")]
    [InlineData("w,7\na,b\nx,1\n", "--header-row")]
    [InlineData("Prämien\na,b\nx,1\n", "--encoding")]
    public void What_is_passed_over_or_guessed_draws_a_warning(string latin1, string expected)
    {
        File.WriteAllBytes(_scratch["a.csv"], Encoding.Latin1.GetBytes(latin1));
        ITableFile file = CsvFile.Open(_scratch["a.csv"], s_wanted);

        Assert.Equal([("x", 1)], ReadAll(file));
        Assert.Contains(expected, Assert.Single(file.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_row_without_values_is_a_row_and_uneven_rows_draw_a_warning()
    {
        ITableFile file = CsvFile.Open(_scratch.Write("a.csv", "a|b\n--+--\nx|1\n\ny|\nz|3|\nw|\n"), s_wanted);

        Assert.Equal([("x", 1), ("y", double.NaN), ("z", 3), ("w", double.NaN)], ReadAll(file));
        Assert.Contains("line 6 has another number of fields", Assert.Single(file.Warnings).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("windows-1250", "Łódź")]
    [InlineData("shift_jis", "ポ東京")]
    [InlineData("IBM037", "Zürich")]
    public void Options_override_what_would_be_detected(string encoding, string key)
    {
        byte[] bytes = CodePagesEncodingProvider.Instance.GetEncoding(encoding)!.GetBytes($"a,b,c\nk:n\n{key}:1\n");
        File.WriteAllBytes(_scratch["a.csv"], bytes);
        ITableFile file = CsvFile.Open(_scratch["a.csv"], new() { Encoding = encoding, Delimiter = ':', HeaderRow = 2 });

        Assert.Equal([(key, 1)], ReadAll(file));
        Assert.Empty(file.Warnings);
    }

    [Fact]
    public void A_gzip_file_cut_anywhere_is_refused()
    {
        byte[] whole = Gzip("a,b\nx,1\ny,2\n"u8);
        for (int length = 2; length < whole.Length; length++)
        {
            Assert.Contains("cut short", Refusal(whole[..length]), StringComparison.Ordinal);
        }
    }

    [Fact]
    public void A_last_gzip_member_is_not_dropped_for_its_damaged_start()
    {
        byte[] first = Gzip("a,b\nx,1\n"u8), last = Gzip("y,2\n"u8);
        byte[][] damaged = [[0x1e, .. last[1..]], [last[0], 0x8a, .. last[2..]], new byte[last.Length], "y,2\n"u8.ToArray()];

        Assert.All(damaged, tail => Assert.Contains("damaged", Refusal([.. first, .. tail]), StringComparison.Ordinal));
    }

    [Fact]
    public void What_is_past_a_limit_is_refused()
    {
        byte[] rows = Gzip(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat($"{new string('x', 999)},1\n", 4000))));
        byte[] bomb = [.. Gzip("a,b\n"u8), .. Enumerable.Repeat(rows, 1000).SelectMany(member => member)];

        Assert.Contains("times its size", Refusal(bomb), StringComparison.Ordinal);
        Assert.Contains("16384 fields", Refusal([.. "a,b"u8, .. Enumerable.Repeat((byte)',', 16_383)]), StringComparison.Ordinal);
        Assert.Contains("row 1 (line 2): the key 'a' is longer", Refusal(
            [.. "a,b\n"u8, .. Enumerable.Repeat((byte)'x', 4097), .. ",1"u8]), StringComparison.Ordinal);
    }

    private string Refusal(byte[] bytes)
    {
        File.WriteAllBytes(_scratch["bad.csv"], bytes);
        return Assert.Throws<InputException>(() => ReadAll(CsvFile.Open(_scratch["bad.csv"], s_wanted))).Message;
    }
}
