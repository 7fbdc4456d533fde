using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Tests.Support;
using static Credibility.Tests.Csv.CsvDialect;

namespace Credibility.Tests.Csv;

public sealed class WarehouseCsvTests : IDisposable
{
    private static readonly ReadOptions s_wanted = new() { Wanted = ["a", "b"] };
    private static readonly ReadOptions s_named = s_wanted with { Columns = ["a", "b"] };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("a,b\n\"2\\\" pipe, wet\",1\ny,2\n", "2\" pipe, wet")]
    [InlineData("a,b\n\"12\\\"\",1\ny,2", "12\"")]
    [InlineData("a,b,c\n\"\\\"x\\\",\\\\\",1,C:\\\ny,2,\"\"\n", "\"x\",\\")]
    [InlineData("\"a\" \"b\" \"c\"\n\"2\\\"x\" 1 \"C:\\\"\n\"y\" 2 \"\"\n", "2\"x")]
    [InlineData("\"a\" \"b\"\n\"2\\\" x\" 1\n\"y\" 2\n", "2\" x")]
    [InlineData("a|b\nx\\|z|1\ny|2\n", "x|z")]
    [InlineData("a\tb\tc\nx\\\nz\t1\t\\N\ny\t2\tC:\\\\\n", "x\nz")]
    [InlineData("a,b,c\r\nx,1,two\\\r\nlines\r\ny,2,\r\n", "x")]
    [InlineData("a,b,c\n\"C:\\\",1,\"say \"\"so\"\"\"\ny,2,D:\\\n", "C:\\")]
    [InlineData("a,b\nC:\\,1\ny,2\n", "C:\\")]
    [InlineData("a,b,c\nx,1,\0\ny,2,ab\0\0\0\n", "x")]
    public void Backslashes_escape_only_where_the_file_needs_it_and_unused_zero_bytes_do_no_harm(string text, string key)
    {
        ITableFile file = Open(text);

        Assert.Equal([(key, 1), ("y", 2)], ReadAll(file));
        Assert.Empty(file.Warnings);
        Assert.Null(file.Columns[0].CorrectedReading);
    }

    [Fact]
    public void An_escaped_delimiter_that_shifted_a_row_is_a_corrected_reading()
    {
        ITableFile file = Open("a,b,c\ny,2,\nx\\,5,1,\n");

        Assert.Equal([("y", 2), ("x,5", 1)], ReadAll(file));
        Assert.NotNull(file.Columns[0].CorrectedReading);
    }

    [Theory]
    [InlineData("\"")]
    [InlineData("")]
    public void Escapes_are_read_across_buffers_and_slices(string quote)
    {
        var random = new Random(5);
        string special = quote + ",\n";
        (string Key, double Number)[] book = [.. Enumerable.Range(0, 12_000).Select(
            i => ($"k{special[i % special.Length]}{new string(random.GetItems<char>(special + "\\xy", i % 20))}z", (double)i))];
        string escaped = quote.Length > 0 ? "\\\"" : "\\,\n";
        book = [.. book.Select(row => (quote + row.Key, row.Number))];
        IEnumerable<string> lines = book.Select(
            row => $"{quote}{string.Concat(row.Key.Select(c => escaped.Contains(c) ? $"\\{c}" : $"{c}"))}{quote},{row.Number}\n");

        Assert.Equal(book, ReadAll(CsvFile.Open(_scratch.Write("a.csv", "a,b\n" + string.Concat(lines)), s_wanted, 100_000)));
    }

    [Theory]
    [InlineData("a,b\n\"2\\\" x\",1\ny,2\nz,3,4\n", "row 3 (line 4): the header has 2 fields")]
    [InlineData("a,b\nx\0,1\n", "line 2 has a zero byte in the key 'a'")]
    [InlineData("{\n  \"rows\": [\n    {\"a\":1}\n  ]\n}\n", "is JSON")]
    [InlineData("step,result\nload,ok\nsort,ok,slow\n", "with a glob")]
    public void A_refusal_names_the_cause(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => ReadAll(Open(text))).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("-,-")]
    [InlineData("-,(EUR)")]
    public void A_row_of_units_is_no_risk(string units) => Assert.Equal([("x", 1)], ReadAll(Open($"a,b\n{units}\nx,1\n")));

    [Fact]
    public void A_sector_of_zeros_is_damage_even_in_an_unused_column() =>
        Assert.Throws<InputException>(() => Open($"a,b,c\nx,1,no{new string('\0', 512)}te\n"));

    [Theory]
    [InlineData("x,1\ny,2\n", null)]
    [InlineData("x;1\ny;2", null)]
    [InlineData("A,B\nx,1\ny,2\n", null)]
    [InlineData("risk,loss\nx,1\ny,2\n", 1)]
    public void Given_names_stand_for_the_header(string text, int? headerRow) =>
        Assert.Equal([("x", 1), ("y", 2)], ReadAll(Open(text, s_named with { HeaderRow = headerRow })));

    [Theory]
    [InlineData("x,1,5\ny,2,6\n", "line 1 has 3 fields, but --columns names 2")]
    [InlineData("x\ny\n", "but --columns names 2")]
    [InlineData("risk,loss\nx,1\n", "add --header-row 1")]
    [InlineData("b,a\n1,x\n", "seems to be a header")]
    public void Given_names_that_do_not_fit_are_refused(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Open(text, s_named)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_missing_header_is_named_and_the_option_cures_it()
    {
        string book = _scratch.Write("part-00000", "x,2020,10\nx,2021,30\ny,2020,50\ny,2021,80\n");
        string[] job = ["rate", book, "--levels", "risk", "--ratio", "loss"];

        Tool.Run(job).Failed(2, "seems to be absent", "--columns");
        Assert.Contains("--columns", Tool.Run("inspect", book).Succeeded().Error, StringComparison.Ordinal);
        Tool.Run([.. job, _scratch.Write("part-00001", ""), "--columns", "risk,year,loss"]).Succeeded();
        Assert.Contains("4 rows", Tool.Run("inspect", book, "--columns", "a,b,c").Succeeded().Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("risk,2020,2021\nx,1,2\n")]
    [InlineData("risk,2020-01,2020-02\nx,1,2\n")]
    [InlineData("risk,1st loss,weight\nx,1,2\n")]
    public void Figures_among_the_names_are_no_sign_of_a_missing_header(string text) =>
        Assert.Empty(Open(text, ReadOptions.Detect).Warnings);

    [Theory]
    [InlineData("71.00 69.25 8.50", 1, "95.5", true)]
    [InlineData("71.00 69.25 8.50", 1, "95", true)]
    [InlineData("2024-01-31 2024-02-29", 2, "2024-03-3", true)]
    [InlineData("2020 2021", 15, "202", true)]
    [InlineData("north south", 25, "nor", true)]
    [InlineData("71.00 69.25 8.50", 1, "9.50", false)]
    [InlineData("71.25 69.25 8.75", 1, "9.5", false)]
    [InlineData("7100 6900 8000", 1, "95", false)]
    [InlineData("7100 690 80", 20, "9", false)]
    [InlineData("7100 6900", 20, "0", false)]
    public void A_last_value_unlike_the_others_is_cut_short(string values, int times, string last, bool isCut)
    {
        string rows = string.Concat(Enumerable.Repeat(string.Concat(values.Split(' ').Select(value => $"x,{value}\n")), times));

        Assert.Equal(isCut, IsCutShort(Open($"a,b\n{rows}x,{last}")));
        Assert.False(IsCutShort(Open($"a,b\n{rows}x,{last}\r")));
    }

    [SkippableFact]
    public void A_file_without_its_last_line_end_is_cut_short_while_it_is_open_for_writing()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using (var writer = new FileStream(_scratch["a.csv"], FileMode.Create, FileAccess.Write, FileShare.ReadWrite, 0))
        {
            writer.Write("a,b\nx,7100\ny,95"u8);
            Assert.True(IsCutShort(CsvFile.Open(_scratch["a.csv"])));
        }

        using FileStream reader = File.OpenRead(_scratch["a.csv"]);
        Assert.False(IsCutShort(CsvFile.Open(_scratch["a.csv"])));
    }

    [Fact]
    public void A_file_that_stops_at_the_end_of_a_block_is_cut_short() =>
        Assert.True(IsCutShort(Open("a,b\nx,1\n".PadRight(4094, 'y') + ",2")));

    [Fact]
    public void Results_are_read_back_whatever_their_keys_and_names()
    {
        string book = _scratch["book.parquet"], results = _scratch["results"];
        Duck.WriteParquet(book, """select if(i < 2, 'a' || chr(0), chr(26) || 'b') "=k", i * i x from range(4) t(i)""");
        string[] job = ["rate", book, "--levels", "=k", "--ratio", "x"];

        Tool.Run([.. job, "--out", results, "--format", "csv"]).Succeeded();
        Tool.Run([.. job, "--previous", results]).Succeeded();
        ITableFile premiums = CsvFile.Open(Path.Join(results, "premiums.csv"));
        Assert.Equal("=k", premiums.Columns[0].Name);
        Assert.Equal(["\u001Ab", "a\0"], ReadAll(premiums).Select(row => row.Key).Order(StringComparer.Ordinal));
    }

    private static bool IsCutShort(ITableFile file) => file.Warnings.Any(warning => warning.Code == InputCodes.CutShort);

    private ITableFile Open(string text, ReadOptions? options = null) =>
        CsvFile.Open(_scratch.Write("a.csv", text), options ?? s_wanted);
}
