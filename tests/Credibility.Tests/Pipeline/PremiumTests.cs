using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

public sealed class PremiumTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("region, class, risk, year")]
    [InlineData("risk desc, region, year")]
    [InlineData("year, region, class, risk")]
    [InlineData("year, hash(i, year)")]
    [InlineData("hash(i, year, 9)")]
    [InlineData("year > 2017, case when year > 2017 then hash(i, year) else i end")]
    public void RowOrderChangesNothing(string order)
    {
        // A third of the risks enter late.
        string book = $"from ({Books.Ragged(12000)}) where i % 3 > 0 or year > 2018";
        SqlOracle.Check(_scratch.Rate($"{book} order by {order}"), book);
    }

    [Theory]
    [InlineData("r::tinyint", "c::usmallint", "k * 10000000000", "TINYINT USMALLINT BIGINT")]
    [InlineData("'R' || r", "'é' || c", "'P' || k", "VARCHAR VARCHAR VARCHAR")]
    [InlineData("repeat('r', 13 + r)", "repeat('class ', 9) || c", "'a long policy ' || k", "VARCHAR VARCHAR VARCHAR")]
    [InlineData("repeat('0', r) || '7'", "c", "repeat('0', i % 3) || i // 21", "VARCHAR INTEGER VARCHAR")]
    [InlineData("date '1969-12-29' + r", "c", "date '1970-01-01' + k::int", "DATE INTEGER DATE")]
    public void KeysKeepTheirValuesAndTypes(string region, string @class, string risk, string types)
    {
        string book = Books.Ragged(3000, region, @class, risk);
        foreach (string order in (string[])["region, class, risk", "hash(i, year)"])
        {
            SqlOracle.Check(_scratch.Rate($"{book} order by {order}"), book);
        }

        Assert.Equal(types.Split(' '), Books.Schema(_scratch["out"], "premiums")[..3].Select(column => column.Split('|')[1]));
        SqlOracle.Check(_scratch.Rate(book, "--format csv"), book);
    }

    [Theory]
    [InlineData("risk::int", "risk::bigint", "BIGINT")]
    [InlineData("risk::smallint", "risk::varchar", "VARCHAR")]
    [InlineData("risk::int", "risk::double", "VARCHAR")]
    [InlineData("risk::decimal(12, 2)", "risk::bigint", "VARCHAR")]
    public void ARiskSpansFilesOfDifferentTypes(string first, string second, string common)
    {
        string book = Books.Ragged();
        Duck.WriteParquet(_scratch["in/a.parquet"], $"select * replace ({first} as risk) from ({book}) where year < 2018");
        Duck.WriteParquet(
            _scratch["in/more/b.parquet"],
            $"select ratio RATIO, weight, {second} \" Risk\", class, region from ({book}) where year >= 2018");
        Duck.WriteParquet(_scratch["in/none.parquet"], "select 1 other where false");
        string warnings = Books.Run(_scratch["in"], _scratch["out"]).Succeeded().Error;
        Assert.Equal(second == "risk::varchar", warnings.Contains("compared as text", StringComparison.Ordinal));
        SqlOracle.Check(_scratch["out"], book);
        Assert.Contains($"risk|{common}", Books.Schema(_scratch["out"], "premiums"));
    }

    [Fact]
    public void ARiskSpansParquetAndCsv()
    {
        string book = Books.Ragged(region: "date '2020-02-26' + r");
        Duck.WriteParquet(_scratch["in/a.parquet"], $"from ({book}) where year % 2 = 0");
        Books.WriteCsv(_scratch["in/b.csv"], $"from ({book}) where year % 2 = 1");
        Books.Run(_scratch["in"], _scratch["out"]).Succeeded();
        SqlOracle.Check(_scratch["out"], book);
    }

    [Fact]
    public void ADateInOneFileAndATimestampInAnotherAreOneKey()
    {
        string book = Books.Ragged(300, region: "date '2020-02-26' + r");
        Duck.WriteParquet(_scratch["in/a.parquet"], $"from ({book}) where year < 2018");
        Duck.WriteParquet(
            _scratch["in/b.parquet"], $"select * replace (region::timestamp as region) from ({book}) where year >= 2018");
        Assert.DoesNotContain("region", Books.Run(_scratch["in"], _scratch["out"]).Succeeded().Error, StringComparison.Ordinal);
        SqlOracle.Check(_scratch["out"], book, Books.Levels);
    }

    [Fact]
    public void AKeyMayAlsoBeThePeriod()
    {
        string book = Books.Ragged(300);
        SqlOracle.Check(
            _scratch.Rate(book, "--period year --from 2017", "region,year"), $"from ({book}) where year >= 2017", "region,year");
    }

    [Fact]
    public void FoldersAreColumns()
    {
        string book = Books.Ragged();
        Duck.WriteParquet(_scratch["in"], book, "partition_by (region, year)");
        Books.Run(_scratch["in"], _scratch["out"], "--period year --to 2020").Succeeded();
        SqlOracle.Check(_scratch["out"], $"from ({book}) where year <= 2020");
    }

    [Theory]
    [InlineData("1e-9")]
    [InlineData("12345.678")]
    public void ARescaledWeightChangesNoPremium(string scale)
    {
        string premiums = Books.Table(_scratch.Rate(Books.Ragged()), "premiums");
        string query = $"select premium, z, mse from {premiums} order by region, class, risk";
        double[] before = [.. Duck.Query(query).SelectMany(row => row).Cast<double>()];
        _scratch.Rate($"select * replace (weight * {scale} as weight) from ({Books.Ragged()})");
        Close.To(before, [.. Duck.Query(query).SelectMany(row => row).Cast<double>()]);
    }

    [Fact]
    public void OneLevelHasNoGroups()
    {
        string results = _scratch.Rate(Books.Ragged(risk: "i"), levels: "risk");
        SqlOracle.Check(results, Books.Ragged(risk: "i"), "risk");
        Assert.False(Directory.Exists(Path.Combine(results, "groups")));
    }

    [Fact]
    public void SixteenLevels()
    {
        int[] levels = [.. Enumerable.Range(0, 16)];
        string keys = string.Join(", ", levels.Select(level => $"(path >> {15 - level}) & 1 k{level}"));
        string effects = string.Join(" + ", levels.Select(level => $"hash(path >> {15 - level}, {level}) % 100 / 100"));
        string book = $"""
            select {keys}, (1 + hash(i, t) % 9)::double weight, {effects} + hash(t, i, 1) % 100 / 100 ratio
            from (select i, (hash(i) % 65536)::int path from range(3000) risks(i)), range(3) years(t)
            """;
        string names = string.Join(',', levels.Select(level => $"k{level}"));
        SqlOracle.Check(_scratch.Rate(book, levels: names), book, names);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("1")]
    [InlineData("1.5")]
    [InlineData("2")]
    [InlineData("3")]
    public void ATariffDividesTheRatioAndScalesTheWeight(string power)
    {
        // Rows whose loss is missing take the scalar rules.
        string book = $"select *, case when hash(i, year) % 9 > 0 then ratio * weight end loss from ({Books.Ragged()})";
        SqlOracle.Check(
            _scratch.Rate(book, $"--loss loss --missing-as-zero --prior tariff --power {power}"),
            $"""
            select region, class, risk, weight * tariff ^ (2 - {power}) weight,
                   coalesce(loss / nullif(book.weight, 0), 0) / tariff ratio from ({book}) book
            """);
    }

    [Theory]
    [InlineData("year", "--from 2017 --to 2020", "year between 2017 and 2020")]
    [InlineData("year", "--from 2019", "year >= 2019")]
    [InlineData("make_date(year, 12, 31)", "--from 2016-12-31 --to 2019", "year between 2016 and 2019")]
    [InlineData("make_timestamp(year, 3, 31, 23, 59, 0)", "--to 2019-03-31", "year <= 2019")]
    [InlineData("year || 'Q2'", "--from 2016Q3 --to 2020Q2", "year between 2017 and 2020")]
    [InlineData("year || '-03'", "--from 2016-03 --to 2020-02", "year between 2016 and 2019")]
    public void AWindowKeepsItsEnds(string period, string window, string kept)
    {
        string book = $"select *, {period} period from ({Books.Ragged()})";
        string results = _scratch.Rate(book, $"--period period {window}");
        SqlOracle.Check(results, $"from ({book}) where {kept}");
        Assert.Equal(
            Duck.Query($"select count(*) from ({book}) where not ({kept})")[0][0],
            (long)Books.Json(results)["rows"]!["outside_window"]!);
    }
}
