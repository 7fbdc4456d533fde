using Credibility.Tests.Support;
using ParquetSharp;

namespace Credibility.Tests.Pipeline;

/// <summary>Books whose upper keys come as codes, with a new dictionary in each row group.</summary>
public sealed class CodedKeyTests
{
    [Theory]
    [InlineData("i % 5", "i % 7")]
    [InlineData("'region ' || i % 150", "'a class with a long name ' || i % 3000")]
    [InlineData("(i % 150)::int", "'C' || i // 150 % 151")]
    [InlineData("i % 3", "'C' || i % 18001")]
    [InlineData("i % 5", "if(n % 30011 = 0, null, if(n % 40009 = 0, '', 'C' || i % 7))")]
    public void EveryRowFindsItsParent(string region, string @class)
    {
        using var scratch = new Scratch();
        string book = Duck.WriteParquet(
            scratch["book.parquet"],
            $"""
            select {region} region, {@class} "class", i risk, (1 + hash(n) % 9)::double weight,
                   hash({region}) % 10 / 5 + hash({@class}) % 10 / 5 + hash(i) % 10 / 10 + hash(n, 1) % 64 / 64 ratio
            from (select n, (hash(n, 2) % 60000)::bigint i from range(200000) book(n))
            """,
            "row_group_size 70000, dictionary_size_limit 30000");
        Assert.Equal(["0"], Books.Lines($"""
            select count(*) from parquet_metadata({Duck.Quote(book)}) where column_id < 2 and dictionary_page_offset is null
            """));

        Books.Run(book, scratch["out"], "--on-invalid skip").Succeeded();

        SqlOracle.Check(scratch["out"], $"from {Duck.Quote(book)} where \"class\"::varchar <> ''");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_dictionary_may_overflow_or_meet_nulls_within_a_batch(int run)
    {
        // Ever more keys come into use, so that each column leaves its dictionary at another row of each group.
        var random = new Random(run);
        int[] risks = [.. Enumerable.Range(0, 40_000 / run).SelectMany(n => Enumerable.Repeat(random.Next(9 + (n * run)), run))];
        Column[] columns =
        [
            new Column<int?>("region"), new Column<string>("class"), new Column<long>("risk"),
            new Column<double>("weight"), new Column<double>("ratio"),
        ];
        using var scratch = new Scratch();
        using var builder = new WriterPropertiesBuilder();
        using WriterProperties properties = builder.DataPagesize(500).WriteBatchSize(300).DictionaryPagesizeLimit(18_000).Build();
        using (var writer = new ParquetFileWriter(scratch["book.parquet"], columns, properties))
        {
            for (int groups = 0; groups < 2; groups++)
            {
                using RowGroupWriter group = writer.AppendRowGroup();
                Write(group, risks.Select<int, int?>((i, row) => row == 11_000 + (groups * 9_000) ? null : i % 5));
                Write(group, risks.Select(i => $"a class with a long name {(i / 30) + groups}"));
                Write(group, risks.Select(i => (long)i));
                Write(group, risks.Select(_ => 1.0 + random.Next(9)));
                Write(group, risks.Select(i => (i % 5) + (i / 30 % 7) + (i % 11 / 4.0) + random.NextDouble()));
            }

            writer.Close();
        }

        Books.Run(scratch["book.parquet"], scratch["out"], "--on-invalid skip").Succeeded();

        SqlOracle.Check(scratch["out"], $"from {Duck.Quote(scratch["book.parquet"])} where region is not null");
    }

    private static void Write<T>(RowGroupWriter group, IEnumerable<T> values)
    {
        using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
        column.WriteBatch(values.ToArray());
    }
}
