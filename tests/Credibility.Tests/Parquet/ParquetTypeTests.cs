using System.Globalization;
using Credibility.IO;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Parquet;

/// <summary>Every type that DuckDB writes, against what DuckDB makes of it.</summary>
public sealed class ParquetTypeTests : IDisposable
{
    private const string AsText = "x::varchar";
    private const string Trimmed = "rtrim(rtrim(x::varchar, '0'), '.')";
    private const string Days = "(x::date - date '1970-01-01')::varchar";

    // A value from the row's number i, then its spelling as a key and as a number, where it has one.
    private static readonly (string Value, KeyType Type, string? Key, string? Number)[] s_types =
    [
        ("(i % 256 - 128)::tinyint", KeyType.Int8, AsText, AsText),
        ("(i * 13 - 32768)::smallint", KeyType.Int16, AsText, AsText),
        ("(i * 800000 - 2147483648)::integer", KeyType.Int32, AsText, AsText),
        ("(i // 10 * 1234567890123457 - 999999999999999999)::bigint", KeyType.Int64, AsText, AsText),
        ("(i % 256)::utinyint", KeyType.UInt8, AsText, AsText),
        ("(65535 - i)::usmallint", KeyType.UInt16, AsText, AsText),
        ("(hash(i) % 4294967296)::uinteger", KeyType.UInt32, AsText, AsText),
        ("(hash(i) % 4294967296 - 2147483648::hugeint)::integer", KeyType.Int32, AsText, AsText),
        ("(4294967295 - i % 20 * 200000000)::uinteger", KeyType.UInt32, AsText, AsText),
        ("hash(i)", KeyType.UInt64, AsText, AsText),
        ("date '1965-01-01' + i::integer", KeyType.Date, AsText, Days),
        ("i % 3 = 0", KeyType.Text, AsText, "x::integer::varchar"),
        ("(i / 4 - 100)::float", KeyType.Text, Trimmed, "x::double::varchar"),
        ("i / 7 - 100", KeyType.Text, Trimmed, AsText),
        ("(i * 0.37 - 500)::decimal(9, 2)", KeyType.Text, Trimmed, AsText),
        ("(hash(i) % 9999999999999 || '.' || hash(i, 1) % 99999)::decimal(18, 5)", KeyType.Text, Trimmed, AsText),
        ("(i * 0.01 - 20)::decimal(38, 2)", KeyType.Text, Trimmed, AsText),
        ("('-' || hash(i) || '.' || hash(i, 1) % 1000000007)::decimal(38, 18)", KeyType.Text, Trimmed, AsText),
        ("timestamp '1969-12-01' + to_microseconds(i * 1234567250)", KeyType.Text, AsText, Days),
        ("(timestamp '1969-12-01' + to_milliseconds(i * 1234500))::timestamp_ms", KeyType.Text, AsText, Days),
        ("(timestamp '1969-12-01' + to_seconds(i * 3600))::timestamp_ns", KeyType.Text, AsText, Days),
        ("time '00:00:00' + to_milliseconds(i * 12345)", KeyType.Text, AsText, null),
        ("md5(i::varchar)::uuid", KeyType.Text, AsText, null),
        ("(i / 8)::varchar", KeyType.Text, AsText, AsText),
        ("'P' || lpad(i::varchar, 12, '0')", KeyType.Text, AsText, null),
        ("repeat('é', i % 13) || repeat('x', i % 2)", KeyType.Text, "nullif(x, '')", null),
        ("left(md5(i::varchar), (i % 30)::integer)", KeyType.Text, "nullif(x, '')", null),
        ("encode('b' || i)", KeyType.Text, "decode(x)", null),
        ("unhex('ff' || md5(i::varchar))", KeyType.Text, "'0x' || lower(hex(x))", null),
        ("null::integer", KeyType.Int32, AsText, AsText),
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("compression snappy", "false")]
    [InlineData("compression snappy", "hash(i) % 5 = 0")]
    [InlineData("compression uncompressed, dictionary_size_limit 100000", "i between 1500 and 3100")]
    [InlineData("compression zstd", "hash(i) % 5 = 0")]
    [InlineData("compression snappy, parquet_version v2", "i % 1999 = 0")]
    [InlineData("compression zstd, parquet_version v2", "hash(i) % 5 = 0")]
    [InlineData("compression gzip, parquet_version v2", "i between 2000 and 4100")]
    [InlineData("compression brotli, parquet_version v2", "false")]
    [InlineData("compression lz4_raw", "i % 7 = 0")]
    public void Values_are_those_that_DuckDB_reads(string options, string isNull)
    {
        string columns = string.Join(", ", s_types.Select((type, c) => $"case when not ({isNull}) then {type.Value} end c{c}"));
        string path = Duck.WriteParquet(
            _scratch["t.parquet"], $"from range(5000) t(i) select {columns}", $"{options}, row_group_size 2048");
        IEnumerable<string> spellings = s_types.SelectMany((type, c) => new[] { type.Key, type.Number }
            .Select(spelling => System.Text.RegularExpressions.Regex.Replace(spelling ?? "null", @"\bx\b", $"c{c}")));
        List<object?[]> expected = Duck.Query($"select {string.Join(", ", spellings)} from {Duck.Quote(path)}");

        ITableFile file = TableFiles.Open(path);
        Assert.True(file.Slices.Count > 1);
        Assert.Equal(s_types.Select((type, c) => ($"c{c}", type.Type)), file.Columns.Select(c => (c.Name, c.KeyType)));
        for (int c = 0; c < s_types.Length; c++)
        {
            List<string?> keys = expected.ConvertAll(row => (string?)row[2 * c]);
            Assert.Equal(keys, Scan.Keys(file, c));
            Assert.Equal(keys, Scan.Keys(file, c, asText: true));
            if (s_types[c].Number is not null)
            {
                Assert.Equal(
                    expected.ConvertAll<double?>(
                        row => row[(2 * c) + 1] is string text ? double.Parse(text, CultureInfo.InvariantCulture) : null),
                    Scan.Numbers(file, c));
            }
        }
    }

    [Fact]
    public void Nested_columns_do_no_harm_until_they_are_asked_for()
    {
        ITableFile file = Open("select {'a': 1, 'b': [2, 3]} s, 7 id, [1, 2] l, map {'k': 1} m, 2.5::double x");
        Assert.Equal(["s", "id", "l", "m", "x"], file.Columns.Select(column => column.Name));
        Assert.Equal(["7"], Scan.Keys(file, 1));
        Assert.Equal([2.5], Scan.Numbers(file, 4));
        Assert.Contains("Column 's'", Assert.Throws<InputException>(() => Scan.Keys(file, 0)).Message);
        Assert.Contains("lists, maps or structs", Assert.Throws<InputException>(() => Scan.Numbers(file, 2)).Message);
    }

    [Fact]
    public void Dates_are_numbers_only_where_allowed()
    {
        ITableFile file = Open("select date '2024-01-01' d, '2024Q1' q, 2024 y");
        Assert.Contains("holds dates", Assert.Throws<InputException>(() => Scan.Numbers(file, 0, allowDates: false)).Message);
        var request = new ColumnRequest([], [new(0, true), new(1, true), new(2, true)]);
        Assert.Equal(
            [(19723, true), (19723, true), (2024, false)],
            Scan.Rows(file, request, 8, (batch, _) => batch.Numbers.Select(n => (n.Values[0], n.HoldsDates)).ToList())[0]);
    }

    [Fact]
    public void Text_that_is_no_number_is_noted_at_its_row()
    {
        ITableFile file = Open("select unnest(['1.5', null, 'a good deal of money', '2']) x");
        Assert.Equal(
            [null, null, "a good deal of money", null],
            Scan.Rows(file, new([], [new(0, false)]), 8, (batch, row) => batch.Numbers[0].Unreadable.GetValueOrDefault(row)));
    }

    [Fact]
    public void A_file_without_rows_has_columns_and_no_slice()
    {
        ITableFile file = Open("select 1 id where false");
        Assert.Equal([new FileColumn("id", KeyType.Int32, "int32")], file.Columns);
        Assert.Empty(file.Slices);
    }

    [Fact]
    public void The_format_is_told_from_the_bytes()
    {
        Assert.IsType<ParquetFile>(TableFiles.Open(Duck.WriteParquet(_scratch["000000_0"], "select 1 id")));
        Assert.Equal(["PAR1", "PAR2"], TableFiles.Open(_scratch.Write("t.csv", "PAR1,PAR2\n1,2\n")).Columns.Select(c => c.Name));
        string misnamed = _scratch.Write("t.parquet", "risk,ratio\na,1\nb,2\n");
        Assert.Contains(misnamed, Assert.Throws<InputException>(() => TableFiles.Open(misnamed)).Message);
    }

    [Fact]
    public void Types_and_the_way_of_writing_are_described()
    {
        string path = Duck.WriteParquet(
            _scratch["year=2024/t.parquet"],
            "select 1::utinyint, 1.5::decimal(38, 2), now(), timestamp '2024-01-01', [1], 'a'",
            "compression zstd");
        ITableFile file = FolderColumns.Attach(TableFiles.Open(path), InputPaths.Find([path])[0]);
        Assert.Equal(
            ["uint8", "decimal, scale 2", "timestamp, UTC", "timestamp", "nested", "text", "folder name"],
            file.Columns.Select(column => column.Type));
        Assert.Contains(new Detection("codecs", "zstd"), file.Detections);
        Assert.Contains(new Detection("folder columns", "year"), file.Detections);
        Assert.StartsWith("DuckDB", file.Detections.Single(found => found.Aspect == "writer").Value);
    }

    [Theory]
    [InlineData("compression snappy")]
    [InlineData("compression zstd")]
    public void A_key_past_the_limit_is_refused(string options)
    {
        const int Most = ParquetLimits.KeyBytes;
        string path = Duck.WriteParquet(_scratch["t.parquet"], $"select repeat('x', {Most}) a, a || 'x' b", options);
        Assert.Equal(Most, Scan.Keys(ParquetFile.Open(path), 0)[0]!.Length);
        Assert.Contains($"'b' of {path}", Assert.Throws<InputException>(() => Scan.Keys(ParquetFile.Open(path), 1)).Message);
    }

    [Fact]
    public void Options_settle_numbers_and_dates_in_text()
    {
        string path = Duck.WriteParquet(_scratch["t.parquet"], "select '1.234' x, '02/01/1970' d");
        ITableFile file = TableFiles.Open(path, new ReadOptions { DecimalMark = ',', DateOrder = DateOrder.MonthFirst });
        Assert.Equal([1234], Scan.Numbers(file, 0));
        Assert.Equal([31], Scan.Numbers(file, 1));
        Assert.Equal([1.234], Scan.Numbers(TableFiles.Open(path), 0));
    }

    private ITableFile Open(string select) => ParquetFile.Open(Duck.WriteParquet(_scratch["t.parquet"], select));
}
