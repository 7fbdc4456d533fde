using System.Globalization;
using Credibility.IO;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;
using ParquetSharp;

namespace Credibility.Tests.Parquet;

/// <summary>Pages of every shape, from Arrow's writer and from the format's own test files, whole and damaged.</summary>
public sealed class ParquetPageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(ParquetDataPageVersion.V1, Compression.Snappy)]
    [InlineData(ParquetDataPageVersion.V2, Compression.Snappy)]
    [InlineData(ParquetDataPageVersion.V2, Compression.Uncompressed)]
    [InlineData(ParquetDataPageVersion.V1, Compression.Gzip)]
    public void Batches_cross_small_pages_and_a_dictionary_that_overflows(ParquetDataPageVersion version, Compression codec)
    {
        (string path, string?[] keys, double?[] numbers) = WriteSmallPages(6000, version, codec, checksums: true);
        ITableFile file = ParquetFile.Open(path);
        Assert.All([1, 37, 8192], capacity => Assert.Equal(keys, Scan.Keys(file, 0, capacity: capacity)));
        Assert.Equal(numbers, Scan.Numbers(file, 1));
    }

    [Theory]
    [InlineData("snappy")]
    [InlineData("uncompressed")]
    [InlineData("zstd")]
    public void Pages_too_long_to_hold_are_read_through_a_window(string codec)
    {
        int count = codec == "zstd" ? 1_150_000 : 650_000;
        ITableFile file = ParquetFile.Open(Duck.WriteParquet(
            _scratch["long.parquet"],
            "select if(i % 11 = 0, null, 'risk ' || (i * 7)) k, if(i % 13 = 0, null, i / 8) x, i::decimal(38, 1) d "
                + $"from range({count}) t(i)",
            $"compression {codec}, row_group_size {count * 2}"));
        IEnumerable<int> rows = Enumerable.Range(0, count);
        Assert.Single(file.Slices);
        Assert.True(rows.Select(i => i % 11 == 0 ? null : $"risk {i * 7}").SequenceEqual(Scan.Keys(file, 0)));
        Assert.True(rows.Select<int, double?>(i => i % 13 == 0 ? null : i / 8.0).SequenceEqual(Scan.Numbers(file, 1)));
        Assert.True(rows.Select<int, double?>(i => i).SequenceEqual(Scan.Numbers(file, 2)));
    }

    [Fact]
    public void A_file_cut_anywhere_is_named_as_damaged()
    {
        string path = WriteSmallPages(100, ParquetDataPageVersion.V1, Compression.Snappy, checksums: false).Path;
        byte[] whole = File.ReadAllBytes(path);
        for (int length = 0; length < whole.Length; length += 7)
        {
            File.WriteAllBytes(path, whole[..length]);
            Assert.Contains($"{path} is damaged", Assert.Throws<InputException>(() => TableFiles.Open(path)).Message);
        }
    }

    [Theory]
    [InlineData(ParquetDataPageVersion.V1, Compression.Snappy)]
    [InlineData(ParquetDataPageVersion.V2, Compression.Uncompressed)]
    [InlineData(ParquetDataPageVersion.V2, Compression.Zstd)]
    public void A_changed_byte_gives_values_or_an_error_that_names_the_file(ParquetDataPageVersion version, Compression codec)
    {
        string path = WriteSmallPages(400, version, codec, checksums: false).Path;
        byte[] whole = File.ReadAllBytes(path);
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            byte[] changed = [.. whole];
            changed[trial % 2 == 0 ? random.Next(whole.Length) : ^random.Next(1, 300)] = (byte)random.Next(256);
            File.WriteAllBytes(path, changed);
            try
            {
                ITableFile file = ParquetFile.Open(path);
                Assert.Equal(400, Scan.Keys(file, 0).Count);
                Assert.Equal(400, Scan.Numbers(file, 1).Count);
            }
            catch (InputException error)
            {
                Assert.Contains(path, error.Message);
                refused++;
            }
        }

        Assert.InRange(refused, 50, 599);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Checksums_catch_a_changed_value(bool arrowOnly)
    {
        (string path, _, double?[] numbers) = WriteSmallPages(400, ParquetDataPageVersion.V1, Compression.Uncompressed, true);
        byte[] bytes = File.ReadAllBytes(path);
        bytes[bytes.AsSpan().IndexOf(BitConverter.GetBytes(numbers[5]!.Value))] ^= 1;
        File.WriteAllBytes(path, bytes);
        string message = Assert.Throws<InputException>(() => Scan.Numbers(ParquetFile.Open(path, arrowOnly), 1)).Message;
        Assert.Contains($"{path} is damaged in column 'number'", message);
        Assert.Contains("checksum", message);
    }

    [SkippableFact]
    public void The_formats_own_test_files_read_as_Arrow_and_DuckDB_read_them()
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PARQUET_TESTING");
        Skip.IfNot(Directory.Exists(folder), "CREDIBILITY_PARQUET_TESTING names no folder.");
        string[] paths = [.. Directory.GetFiles(folder, "*.parquet").Where(path => !path.Contains("corrupt"))];
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            var file = (ParquetFile)ParquetFile.Open(path);
            ITableFile byArrow = ParquetFile.Open(path, arrowOnly: true);
            var flat = file.Footer.Columns.Index().Where(column => column.Item.Meaning != Meaning.Nested).ToList();
            Assert.All(flat, column => Assert.Equal(Scan.Keys(byArrow, column.Index), Scan.Keys(file, column.Index)));

            // DuckDB lacks the old LZ4 codec, and splits byte streams of floats only.
            flat.RemoveAll(c => c.Item.Meaning != Meaning.Decimal && c.Item.KeyType == IO.Tables.KeyType.Text);
            if (flat.Count > 0 && !path.Contains("hadoop") && !path.Contains("split_extended"))
            {
                string spelt = string.Join(", ", flat.Select(column => $"#{column.Index + 1}::varchar"));
                List<object?[]> rows = Duck.Query($"select {spelt} from {Duck.Quote(path)}");
                Assert.All(flat, (column, c) => Assert.Equal(
                    rows.ConvertAll<double?>(row => row[c] is string s ? double.Parse(s, CultureInfo.InvariantCulture) : null),
                    Scan.Numbers(file, column.Index)));
            }
        });

        // Spark's, whose counts of microseconds the collection's notes give.
        long?[] micros = [1704141296123456, 1704070800000000, 253402225200000000, 1735599600000000, null, 9089380393200000000];
        Assert.Equal(
            micros.Select(count => (double?)(count / 86_400_000_000)),
            Scan.Numbers(ParquetFile.Open(Path.Combine(folder, "int96_from_spark.parquet")), 0));
        ITableFile corrupt = ParquetFile.Open(Path.Combine(folder, "datapage_v1-corrupt-checksum.parquet"));
        Assert.Contains("checksum", Assert.Throws<InputException>(() => Scan.Numbers(corrupt, 0)).Message);

        // The legacy timestamps of Impala.
        ITableFile impala = ParquetFile.Open(Path.Combine(folder, "alltypes_plain.parquet"));
        List<object?[]> instants = Duck.Query($"select timestamp_col::varchar from {Duck.Quote(impala.Path)}");
        Assert.Equal(instants.ConvertAll(row => (string?)row[0]), Scan.Keys(impala, 10));
    }

    private (string Path, string?[] Keys, double?[] Numbers) WriteSmallPages(
        int rows, ParquetDataPageVersion version, Compression codec, bool checksums)
    {
        // Stretches without nulls, with some, and with nothing else, each longer than a page.
        var random = new Random(rows);
        bool IsNull(int row) => (row / 150 % 4) switch { 1 => random.Next(3) == 0, 3 => true, _ => false };
        string?[] keys = [.. Enumerable.Range(0, rows).Select(i => IsNull(i) ? null : new string('k', i / 9 % 20) + (i / 9))];
        double?[] numbers = [.. Enumerable.Range(0, rows).Select<int, double?>(i => IsNull(i) ? null : random.Next(900) / 7.0)];

        using var builder = new WriterPropertiesBuilder();
        builder.Compression(codec).DataPageVersion(version).DataPagesize(40).WriteBatchSize(50).DictionaryPagesizeLimit(2000);
        using WriterProperties properties = (checksums ? builder.EnablePageChecksum() : builder).Build();
        string path = _scratch["pages.parquet"];
        using var writer = new ParquetFileWriter(path, [new Column<string>("key"), new Column<double?>("number")], properties);
        using (RowGroupWriter group = writer.AppendRowGroup())
        {
            using (LogicalColumnWriter<string?> column = group.NextColumn().LogicalWriter<string?>())
            {
                column.WriteBatch(keys);
            }

            using LogicalColumnWriter<double?> last = group.NextColumn().LogicalWriter<double?>();
            last.WriteBatch(numbers);
        }

        writer.Close();
        return (path, keys, numbers);
    }
}
