using System.Globalization;
using System.Text;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Parquet;

/// <summary>What our own writer and Parquet.Net must both do.</summary>
public abstract class ParquetWriterTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly TextArena _arena = new();

    public void Dispose()
    {
        _scratch.Dispose();
        _arena.Dispose();
        GC.SuppressFinalize(this);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void DuckDB_and_Arrow_read_what_was_written(bool optional, bool repetitive)
    {
        // More rows than a page holds, and in the last two columns more distinct values than a dictionary does.
        int[] groups = [45_000, 0, 1, 9, 700];
        var random = new Random(1);
        T[] Make<T>(Func<int, T> value, T missing) =>
            [.. Enumerable.Range(0, groups[0]).Select(i => optional && (i < 2 || random.Next(9) == 0) ? missing : value(i))];
        string?[] runs = Make<string?>(i => $"{new string('é', i / 400 % 12)}{i / 400}", null);
        double[] whole = Make(_ => random.Next(-300, 300), double.NaN);
        string?[] names = Make<string?>(i => $"{new string('n', i % 20)}{i}", null);
        double[] numbers = Make(_ => random.NextDouble(), double.NaN);
        string path = Write(
            groups,
            new KeyOutput("a.b \"c\"", KeyType.Text, Keys(runs)) { Optional = optional, Repetitive = repetitive },
            new NumberOutput("whole", whole) { Whole = true, Optional = optional, Repetitive = repetitive },
            new KeyOutput("name", KeyType.Text, Keys(names)) { Optional = optional, Repetitive = repetitive },
            new NumberOutput("number", numbers) { Optional = optional, Repetitive = repetitive });

        int[] order = [.. groups.SelectMany(rows => Enumerable.Range(0, rows))];
        static double? Known(double value) => double.IsNaN(value) ? null : value;
        Assert.Equal(
            order.Select(i => (runs[i], (long?)Known(whole[i]), names[i], Known(numbers[i]))),
            Duck.Query($"from {Duck.Quote(path)}")
                .Select(row => ((string?)row[0], (long?)row[1], (string?)row[2], (double?)row[3])));
        Assert.All([false, true], arrowOnly =>
        {
            Assert.Equal(order.Select(i => runs[i]), Scan.Keys(ParquetFile.Open(path, arrowOnly), 0));
            Assert.Equal(order.Select(i => Known(whole[i])), Scan.Numbers(ParquetFile.Open(path, arrowOnly), 1));
        });
    }

    [Theory]
    [InlineData(false, 5_000, true)]
    [InlineData(true, 5_000, true)]
    [InlineData(true, 50_000, false)]
    public void Numbers_that_start_with_runs_keep_their_bits(bool optional, int distinct, bool fitsDictionary)
    {
        // Runs of the values that equality confuses, distinct values, and then more than a page of NaN.
        double[] special = [0.0, -0.0, double.NaN, double.PositiveInfinity, double.Epsilon, -0.0, 0.0];
        double[] numbers =
        [
            .. special.SelectMany(value => Enumerable.Repeat(value, 60)),
            .. Enumerable.Range(1, distinct).Select(i => i / 7.0),
            .. Enumerable.Repeat(double.NaN, 70_000),
        ];
        string path = Write([numbers.Length], new NumberOutput("x", numbers) { Optional = optional });

        static string? Format(double? value) => value?.ToString("R", CultureInfo.InvariantCulture);
        Assert.Equal(
            [fitsDictionary && this is Own],
            Duck.Query($"select dictionary_page_offset is not null from parquet_metadata({Duck.Quote(path)})")[0]);
        Assert.Equal(
            numbers.Select(value => optional && double.IsNaN(value) ? null : Format(value)),
            Duck.Query($"from {Duck.Quote(path)}").Select(row => Format((double?)row[0])));
        Assert.All([false, true], arrowOnly => Assert.Equal(
            numbers.Select(value => double.IsNaN(value) ? null : Format(value)),
            Scan.Numbers(ParquetFile.Open(path, arrowOnly), 0).Select(Format)));
    }

    [Theory]
    [InlineData("Int8", "TINYINT", -128, 127, "-128", "127")]
    [InlineData("Int16", "SMALLINT", -32768, 32767, "-32768", "32767")]
    [InlineData("Int32", "INTEGER", int.MinValue, int.MaxValue, "-2147483648", "2147483647")]
    [InlineData("Int64", "BIGINT", long.MinValue, long.MaxValue, "-9223372036854775808", "9223372036854775807")]
    [InlineData("UInt8", "UTINYINT", 0, 255, "0", "255")]
    [InlineData("UInt16", "USMALLINT", 0, 65535, "0", "65535")]
    [InlineData("UInt32", "UINTEGER", 1, uint.MaxValue, "1", "4294967295")]
    [InlineData("UInt64", "UBIGINT", 1, -1, "1", "18446744073709551615")]
    [InlineData("Date", "DATE", -1, 19723, "1969-12-31", "2024-01-01")]
    public void Keys_keep_their_type_and_state_their_range(
        string type, string duckType, long low, long high, string min, string max)
    {
        Key[] keys = [Key.FromInteger(high), default, Key.FromInteger(low)];
        string path = Write([3], new KeyOutput("k", Enum.Parse<KeyType>(type), keys) { Optional = true });
        Assert.Equal(
            [[duckType, max], [duckType, null], [duckType, min]],
            Duck.Query($"select typeof(k), k::varchar from {Duck.Quote(path)}"));
        Assert.Equal([min, max, 1L], Range(path));
        Assert.Equal([max, null, min], Scan.Keys(ParquetFile.Open(path, arrowOnly: true), 0));
    }

    [Theory]
    [InlineData("b|ab|é|a|z", "a", "é")]
    [InlineData("policy-0002|policy-0010|policy-0001", "policy-0001", "policy-0010")]
    [InlineData("m|a key of more than 15 bytes|zzzzzzzzzzzzzzzz|zz", "a key of more than 15 bytes", "zzzzzzzzzzzzzzzz")]
    public void The_range_of_text_goes_by_its_bytes(string texts, string min, string max)
    {
        Key[] keys = Keys(texts.Split('|'));
        Assert.Equal([min, max, 0L], Range(Write([keys.Length], new KeyOutput("k", KeyType.Text, keys))));
    }

    [Fact]
    public void The_same_values_give_the_same_bytes_wherever_their_text_lies()
    {
        string[] texts = [.. Enumerable.Range(0, 999).Select(i => (i * i % 37).ToString("D20", CultureInfo.InvariantCulture))];
        byte[] Bytes() => File.ReadAllBytes(Write([999, 5], new KeyOutput("k", KeyType.Text, Keys(texts)) { Repetitive = true }));
        Assert.Equal(Bytes(), Bytes());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    public void A_file_may_have_no_row_group_or_many(int groups)
    {
        string path = Write([.. Enumerable.Repeat(2, groups)], new NumberOutput("x", [1, 2]));
        Assert.Equal([2L * groups], Duck.Query($"select count(x) from {Duck.Quote(path)}")[0]);
    }

    [Theory]
    [InlineData("a|ｱｲ|𠮷田|b|c")]
    [InlineData("𠮷田|ｱｲ")]
    [InlineData("x😀|xＡ|x😀\uFE0F|x😀😀|xz")]
    public void A_query_finds_keys_that_UTF_16_would_sort_otherwise(string texts)
    {
        string[] keys = texts.Split('|');
        string path = Write([keys.Length], new KeyOutput("k", KeyType.Text, Keys(keys)));
        Assert.Equal(keys, Scan.Keys(ParquetFile.Open(path), 0));
        Assert.All(keys, key => Assert.Equal([[key]], Duck.Query($"from {Duck.Quote(path)} where k = {Duck.Quote(key)}")));
    }

    [Fact]
    public void Long_keys_and_columns_of_nulls_are_kept()
    {
        string[] texts = [.. Enumerable.Range(0, 1001).Select(i => $"{i}{new string('é', 2000)}")];
        string path = Write(
            [texts.Length],
            new KeyOutput("long", KeyType.Text, Keys(texts)),
            new KeyOutput("text", KeyType.Text, new Key[texts.Length]) { Optional = true },
            new KeyOutput("day", KeyType.Date, new Key[texts.Length]) { Optional = true });
        Assert.Equal(texts.Select(text => new object?[] { text, null, null }), Duck.Query($"from {Duck.Quote(path)}"));
        Assert.Equal(texts, Scan.Keys(ParquetFile.Open(path), 0));
        Assert.Equal(new string?[texts.Length], Scan.Keys(ParquetFile.Open(path), 1));
    }

    private protected abstract ITableWriter Create(string path, OutputColumn[] columns);

    private static object?[] Range(string path) =>
        Duck.Query($"select stats_min_value, stats_max_value, stats_null_count from parquet_metadata({Duck.Quote(path)})")[0];

    private Key[] Keys(string?[] texts) =>
        Array.ConvertAll(texts, text => Key.FromText(Encoding.UTF8.GetBytes(text ?? ""), _arena));

    private string Write(int[] groups, params OutputColumn[] columns)
    {
        using ITableWriter writer = Create(_scratch["out.parquet"], columns);
        Array.ForEach(groups, writer.Write);
        writer.Finish();
        return _scratch["out.parquet"];
    }

    public sealed class Own : ParquetWriterTests
    {
        private protected override ITableWriter Create(string path, OutputColumn[] columns) =>
            new ParquetTableWriter(path, columns);
    }

    public sealed class Uncompressed : ParquetWriterTests
    {
        private protected override ITableWriter Create(string path, OutputColumn[] columns) =>
            new ParquetNetWriter(path, columns, ParquetCompression.None);
    }

    public sealed class WithSnappy : ParquetWriterTests
    {
        private protected override ITableWriter Create(string path, OutputColumn[] columns) =>
            new ParquetNetWriter(path, columns, ParquetCompression.Snappy);
    }

    public sealed class WithZstd : ParquetWriterTests
    {
        private protected override ITableWriter Create(string path, OutputColumn[] columns) =>
            new ParquetNetWriter(path, columns, ParquetCompression.Zstd);
    }
}
