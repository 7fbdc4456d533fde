using System.Text;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Csv;

public sealed class CsvTableWriterTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly TextArena _arena = new();

    public void Dispose()
    {
        _scratch.Dispose();
        _arena.Dispose();
    }

    [Fact]
    public void Each_type_has_its_spelling_and_missing_values_are_empty()
    {
        string path = Written(
            2,
            new KeyOutput("id", KeyType.Int32, [Key.FromInteger(-7), default]),
            new KeyOutput("start", KeyType.Date, [Key.FromInteger(31), default]),
            new NumberOutput("count", [1e15, double.NaN]) { Whole = true },
            new NumberOutput("mean", [-0.1, double.NaN]));

        Assert.Equal("id,start,count,mean\n-7,1970-02-01,1000000000000000,-0.1\n,,,\n"u8.ToArray(), File.ReadAllBytes(path));
    }

    [Theory]
    [InlineData("Zürich", "Zürich")]
    [InlineData("a,\"b\"\n", "\"a,\"\"b\"\"\n\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" =1+1", "\"' =1+1\"")]
    [InlineData("a ", "\"a \"")]
    [InlineData("'=1", "''=1")]
    [InlineData("'t Hooft", "'t Hooft")]
    [InlineData("+44", "'+44")]
    [InlineData("@SUM(A1,B1)", "\"'@SUM(A1,B1)\"")]
    [InlineData("\t1", "\"'\t1\"")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("-1+1", "'-1+1")]
    [InlineData("-12.5", "-12.5")]
    public void Text_stays_text_in_headings_and_keys(string text, string expected) =>
        Assert.Equal(
            $"{expected}\n{expected}\n", File.ReadAllText(Written(1, new KeyOutput(text, KeyType.Text, [TextKey(text)]))));

    [Fact]
    public void DuckDB_reads_back_every_number_and_key_exactly()
    {
        var random = new Random(2);
        double[] numbers =
        [
            double.MinValue, double.Epsilon,
            .. Enumerable.Range(0, 20_000).Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-80, 80))),
        ];
        string[] keys =
            [.. numbers.Select((_, i) => "k" + new string(random.GetItems<char>("ab,\" é\n", i == 9 ? 300_000 : i % 30)))];
        string path = Written(
            numbers.Length, new KeyOutput("k", KeyType.Text, [.. keys.Select(TextKey)]), new NumberOutput("x", numbers));

        List<object?[]> rows = Duck.Query(
            $"from read_csv({Duck.Quote(path)}, header = true, auto_detect = false, columns = {{k: varchar, x: double}})");
        Assert.Equal(keys, rows.Select(row => (string)row[0]!));
        Assert.Equal(numbers, rows.Select(row => (double)row[1]!));
    }

    [Fact]
    public void Repeated_values_are_spelt_alike_across_buffers()
    {
        const int Rows = 60_000;
        string[] keys = ["a", "a,b", new string('k', 50)];
        string[] spelt = ["a", "\"a,b\"", keys[2]];
        double[] numbers = [0, -0.0, double.NaN, -1.2345678901234567e-100];
        string[] digits = ["0", "-0", "", "-1.2345678901234567E-100"];
        int[] rows = [.. Enumerable.Range(0, Rows)];
        string path = Written(
            Rows,
            new KeyOutput("k", KeyType.Text, [.. rows.Select(row => TextKey(keys[row / 70 % 3]))]),
            new NumberOutput("x", [.. rows.Select(row => numbers[row / 3 % 4])]));

        Assert.True(new FileInfo(path).Length > CsvTableWriter.BufferBytes);
        Assert.Equal(rows.Select(row => $"{spelt[row / 70 % 3]},{digits[row / 3 % 4]}"), File.ReadLines(path).Skip(1));
    }

    [Fact]
    public async Task A_part_waits_for_the_one_before_it()
    {
        var sink = new CsvSink(_scratch.Root);
        using ITableWriter first = sink.Create("out", [new NumberOutput("x", [1])]);
        using ITableWriter second = sink.Create("out", [new NumberOutput("x", [2])], part: 1);
        second.Write(1);
        Task finished = Task.Run(second.Finish);
        await Assert.ThrowsAsync<TimeoutException>(() => finished.WaitAsync(TimeSpan.FromMilliseconds(50)));

        first.Write(1);
        first.Finish();
        await finished;
        Assert.Equal("x\n1\n2\n", await File.ReadAllTextAsync(_scratch["out.csv"]));
    }

    [Fact]
    public void Rows_allocate_nothing()
    {
        const int Rows = 10_000;
        OutputColumn[] columns =
        [
            new KeyOutput("k", KeyType.Text, [.. Enumerable.Repeat(TextKey("a,b"), Rows)]),
            new KeyOutput("d", KeyType.Date, [.. Enumerable.Repeat(Key.FromInteger(20_000), Rows)]),
            new NumberOutput("x", [.. Enumerable.Repeat(Math.PI, Rows)]),
        ];
        using var writer = new CsvTableWriter(_scratch["out.csv"], columns);
        writer.Write(Rows);

        long before = GC.GetAllocatedBytesForCurrentThread();
        writer.Write(Rows);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Rows);
    }

    private string Written(int rows, params OutputColumn[] columns)
    {
        using var writer = new CsvTableWriter(_scratch["out.csv"], columns);
        writer.Write(rows);
        writer.Finish();
        return _scratch["out.csv"];
    }

    private Key TextKey(string text) => Key.FromText(Encoding.UTF8.GetBytes(text), _arena);
}
