using System.Globalization;
using System.Text;
using Credibility.IO;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Parquet;

/// <summary>Types that only a writer's notes tell. Written/write.py makes the files, with the values that pandas gives.</summary>
public sealed class WriterTypeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    internal static string Written(string name) =>
        Path.Combine(Tool.RepositoryRoot, "tests", "Credibility.Tests", "Parquet", "Written", name);

    [Theory]
    [InlineData("periods.parquet")]
    [InlineData("periods-pandas-note.parquet")]
    public void Periods_are_read_as_pandas_shows_them(string name)
    {
        ITableFile file = ParquetFile.Open(Written(name));
        string[][] expected = [.. File.ReadLines(Written("periods.csv")).Select(line => line.Split(','))];
        Assert.Equal(expected.Select(fields => fields[0]), file.Columns.Select(column => column.Name));
        Assert.All(expected, (fields, column) =>
        {
            Assert.Equal([.. fields[1..4], null], Scan.Keys(file, column));
            Assert.Equal(
                [.. fields[4..].Select(number => double.Parse(number, CultureInfo.InvariantCulture)), null],
                Scan.Numbers(file, column));
            Assert.NotNull(file.Columns[column].CorrectedReading);
        });
    }

    [Theory]
    [InlineData("Q", false)]
    [InlineData("Y-JUN", false)]
    [InlineData("Q-MAR", true)]
    public void Only_fiscal_quarters_draw_a_warning(string column, bool warns)
    {
        ITableFile file = ParquetFile.Open(Written("periods.parquet"), options: new() { Wanted = [column] });
        Assert.Equal(warns ? [InputCodes.PeriodSpelling] : [], file.Warnings.Select(warning => warning.Code));
        Assert.All(file.Warnings, warning => Assert.Contains("2024Q1 is 2023-04-01", warning.Message));
    }

    [Theory]
    [InlineData("zones.parquet")]
    [InlineData("zones-int96.parquet")]
    public void Instants_are_shown_in_the_zone_that_the_file_records(string name)
    {
        ITableFile file = ParquetFile.Open(Written(name));
        int zones = file.Columns.Count / 2;
        Assert.All(Enumerable.Range(0, zones), column =>
        {
            Assert.Equal(Scan.Numbers(file, zones + column), Scan.Numbers(file, column));
            Assert.Equal(Scan.Keys(file, zones + column), Scan.Keys(file, column));
            Assert.Equal($"timestamp, {file.Columns[column].Name}", file.Columns[column].Type);
            Assert.NotNull(file.Columns[column].CorrectedReading);
            Assert.Null(file.Columns[zones + column].CorrectedReading);
        });
        Assert.Empty(file.Warnings);

        // A zone that is given overrules the file's, and leaves the readings of clocks alone.
        ITableFile given = ParquetFile.Open(Written(name), options: In("America/New_York"));
        Assert.Equal(Scan.Keys(file, zones + 2), Scan.Keys(given, 0));
        Assert.Equal(Scan.Keys(file, zones), Scan.Keys(given, zones));
        Assert.Null(ParquetFile.Open(Written(name), options: In("UTC")).Columns[0].CorrectedReading);
    }

    [Fact]
    public void The_hour_that_comes_twice_gives_two_keys()
    {
        string path = Instants("2021-10-31 00:30", "2021-10-31 01:30", "2021-10-31 02:30");
        Assert.Equal(
            ["2021-10-31 02:30:00", "2021-10-31 02:30:00+01:00", "2021-10-31 03:30:00"],
            Scan.Keys(ParquetFile.Open(path, options: In("Europe/Berlin")), 0));
    }

    [Theory]
    [InlineData("2020-12-31 23:00", "2021-06-30 22:00", true)]
    [InlineData("2021-01-01 00:00", "2021-06-30 23:00", true)]
    [InlineData("2020-12-31 18:30", "2021-06-30 18:30", true)]
    [InlineData("2021-01-01 00:00", "2021-07-01 00:00", false)]
    [InlineData("2021-01-01 05:00", "2021-07-01 04:00", false)]
    [InlineData("2021-01-01 23:59:59", "2021-07-01 23:59:59", false)]
    [InlineData("2021-01-01 11:00", "2021-07-01 17:00", false)]
    public void Local_midnights_without_a_zone_draw_a_warning(string winter, string summer, bool warns)
    {
        string path = Instants(winter, summer);
        Assert.Equal(warns ? [InputCodes.TimeZone] : [], ParquetFile.Open(path).Warnings.Select(warning => warning.Code));
        Assert.Empty(ParquetFile.Open(path, options: In("UTC")).Warnings);
        Assert.Empty(ParquetFile.Open(path, options: new() { Wanted = ["another"] }).Warnings);
    }

    [Theory]
    [InlineData("durations.parquet")]
    [InlineData("durations-polars.parquet")]
    [InlineData("durations-fastparquet.parquet")]
    [InlineData("durations-spark-note.parquet")]
    public void Durations_are_days(string name)
    {
        ITableFile file = ParquetFile.Open(Written(name));
        Assert.All(Enumerable.Range(0, file.Columns.Count), column =>
        {
            Assert.Equal([365, 1.5, -2, null], Scan.Numbers(file, column, allowDates: false));
            Assert.Equal(["365", "1.5", "-2", null], Scan.Keys(file, column));
        });
    }

    [Fact]
    public void Intervals_are_days_unless_they_count_months()
    {
        ITableFile file = ParquetFile.Open(
            Duck.WriteParquet(_scratch["i.parquet"], "select interval '3 days 12 hours' d, interval '1 year' y"));
        Assert.Equal([3.5], Scan.Numbers(file, 0));
        Assert.Contains("counts months", Assert.Throws<InputException>(() => Scan.Numbers(file, 1)).Message);
        Assert.Equal(["12 months 0 days"], Scan.Keys(file, 1));
    }

    [Fact]
    public void Integers_of_128_bits_are_spelt_in_digits()
    {
        ITableFile file = ParquetFile.Open(Written("int128.parquet"));
        Assert.Equal(["100000", "-170141183460469231731687303715884105728", null], Scan.Keys(file, 0));
        Assert.Equal(["100000", "340282366920938463463374607431768211455", null], Scan.Keys(file, 1));
        Assert.Equal([100000, -Math.Pow(2, 127), null], Scan.Numbers(file, 0));
    }

    [Fact]
    public void The_zone_and_the_padded_pages_of_fastparquet_are_read()
    {
        ITableFile file = ParquetFile.Open(Written("fastparquet.parquet"));
        Assert.Equal(["2021-01-01 00:00:00", "2021-07-01 00:00:00"], Scan.Keys(file, 0));
        Assert.Equal([1.5, 2.5], Scan.Numbers(file, 1));
        Assert.Equal(["a", "b"], Scan.Keys(file, 2));
    }

    [Fact]
    public void An_unknown_zone_names_the_option()
    {
        byte[] bytes = File.ReadAllBytes(Written("fastparquet.parquet"));
        "Europe/Nerlin"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().LastIndexOf("\"timezone\": \""u8) + "\"timezone\": \"".Length));
        File.WriteAllBytes(_scratch["zone.parquet"], bytes);
        ITableFile file = ParquetFile.Open(_scratch["zone.parquet"]);
        Assert.Contains("--time-zone", Assert.Throws<InputException>(() => Scan.Numbers(file, 0)).Message);
    }

    [Theory]
    [InlineData("durations.parquet")]
    [InlineData("zones.parquet")]
    [InlineData("int128.parquet")]
    public void A_damaged_Arrow_schema_draws_a_warning_and_never_stops_a_file_from_opening(string name)
    {
        byte[] whole = File.ReadAllBytes(Written(name));
        int start = whole.AsSpan().IndexOf("/////"u8);
        int length = whole.AsSpan(start).IndexOf((byte)0);
        byte[] schema = Convert.FromBase64String(Encoding.ASCII.GetString(whole, start, length));
        var random = new Random(1);
        int damaged = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] changed = [.. schema];
            changed[random.Next(changed.Length)] = (byte)random.Next(256);
            Encoding.ASCII.GetBytes(Convert.ToBase64String(changed), whole.AsSpan(start));
            File.WriteAllBytes(_scratch[name], whole);
            var file = (ParquetFile)ParquetFile.Open(_scratch[name]);
            bool warns = file.Warnings.Any(warning => warning.Code == InputCodes.ColumnType);
            Assert.Equal(file.Footer.HasDamagedNotes, warns);
            damaged += warns ? 1 : 0;
        }

        Assert.InRange(damaged, 10, 299);
    }

    private static ReadOptions In(string zone) => new() { TimeZone = TimeZoneInfo.FindSystemTimeZoneById(zone) };

    private string Instants(params string[] utc) => Duck.WriteParquet(
        _scratch["instants.parquet"],
        $"select unnest([{string.Join(", ", utc.Select(time => $"(timestamp '{time}'::varchar || '+00')::timestamptz"))}]) t");
}
