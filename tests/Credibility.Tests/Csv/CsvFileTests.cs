using System.Text;
using Credibility.IO;
using Credibility.IO.Columns;
using Credibility.IO.Csv;
using Credibility.IO.Reading;
using Credibility.IO.Text;
using Credibility.Tests.Support;

namespace Credibility.Tests.Csv;

public sealed class CsvFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Quotes_line_ends_and_a_byte_order_mark_are_understood()
    {
        ITableFile file = CsvFile.Open(_scratch.Write(
            "book.csv",
            "\uFEFF\"the risk\",loss\r\n007,1.5\r\n\"Smith, \"\"Jr\"\"\",\"2\"\r\n\r\n\"two\nlines\",\r\n,4\n\"\",5\nZürich,6"));

        Assert.Equal([new FileColumn("the risk", KeyType.Text), new FileColumn("loss", KeyType.Text)], file.Columns);
        Assert.Equal([new Slice(0, 6)], file.Slices);
        Assert.Equal(
            [("007", 1.5), ("Smith, \"Jr\"", 2), ("two\nlines", double.NaN), ("", 4), ("", 5), ("Zürich", 6)], ReadAll(file));
    }

    [Fact]
    public void A_header_alone_is_a_table_without_rows() => Assert.Empty(ReadAll(CsvFile.Open(_scratch.Write("a.csv", "a,b\n"))));

    [Fact]
    public void A_long_file_is_read_whole_and_its_rows_are_estimated()
    {
        (string, double)[] rows = [.. Enumerable.Range(10_000, 20_000).Select(i => ($"a key longer than most {i}", (double)i))];
        string text = "a,b\n" + string.Concat(rows.Select(row => $"{row.Item1},{row.Item2}\n"));
        ITableFile file = CsvFile.Open(_scratch.Write("a.csv", text));

        Assert.InRange(file.Slices[0].Rows, 19_000, 21_000);
        Assert.Equal(rows, ReadAll(file));
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("a,b\nx,1\ny,1,5\n", "row 2 (line 3): the header has 2 fields, but this row has 3")]
    [InlineData("a,b\nx,1\n\ny", "row 2 (line 4): the header has 2 fields, but this row has 1")]
    [InlineData("a,b\n5\" pipe,1\n6\" pipe,2\n", "row 1 (line 2): field 1 has a quote out of place")]
    [InlineData("a,b\nx,\"1\ny,2\n", "row 1 (line 2): field 2 has a quote out of place")]
    [InlineData("a,b\n\"x\"y\"z\",1\n", "row 1 (line 2): field 1 has a quote out of place")]
    [InlineData("a,\"b\nx,1\n", "header: field 2 has a quote out of place")]
    [InlineData("a,b\nZürich,1\n", "is not UTF-8")]
    public void A_file_that_could_be_misread_is_refused(string latin1, string expected)
    {
        File.WriteAllBytes(_scratch["bad.csv"], Encoding.Latin1.GetBytes(latin1));

        string message = Assert.Throws<InputException>(() => ReadAll(CsvFile.Open(_scratch["bad.csv"]))).Message;
        Assert.StartsWith(_scratch["bad.csv"], message, StringComparison.Ordinal);
        Assert.Contains(expected, message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_quote_that_is_never_closed_does_not_swallow_a_large_file()
    {
        string path = _scratch.Write("bad.csv", "a,b\nx,1\n\"y," + new string('1', 40_000_000));
        string message = Assert.Throws<InputException>(() => CsvFile.Open(path)).Message;
        Assert.Contains("row 2 is too long", message, StringComparison.Ordinal);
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

    private static List<(string Key, double Number)> ReadAll(ITableFile file)
    {
        using ISliceReader reader = file.OpenReader(new ColumnRequest([new KeyRequest(0, false)], [new NumberRequest(1, false)]));
        using var batch = new ColumnBatch(1, 1, capacity: 3);
        List<(string, double)> rows = [];
        reader.Start(0);
        while (reader.Read(batch))
        {
            for (int row = 0; row < batch.Rows; row++)
            {
                Assert.True(batch.Keys[0].MayHaveMissing || !batch.Keys[0][row].IsMissing);
                rows.Add((KeyText.ToString(batch.Keys[0][row], KeyType.Text), batch.Numbers[0].Values[row]));
            }
        }

        return rows;
    }
}
