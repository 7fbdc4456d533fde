using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

/// <summary>Shuffled books whose upper keys come as codes, with a new dictionary in each row group.</summary>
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
}
