using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Csv;

public sealed class CsvPropertyTests : IDisposable
{
    private static readonly ReadOptions s_wanted = new() { Wanted = ["risk", "loss"] };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(200, 30, 100)]
    [InlineData(8, 8_000, 70_000)]
    public void A_book_in_any_dialect_reads_back(int trials, int maxRows, int sliceBytes)
    {
        for (int seed = 0; seed < trials; seed++)
        {
            var random = new Random(seed);
            var dialect = new CsvDialect(random);
            (string, double)[] book = dialect.Book(random.Next(5, maxRows));
            File.WriteAllBytes(_scratch[$"{seed}.csv"], dialect.Write(book));

            ITableFile file = CsvFile.Open(_scratch[$"{seed}.csv"], seed % 2 == 0 ? s_wanted : null, sliceBytes);

            Assert.Equal(["risk", "loss", "Prämie"], file.Columns.Select(column => column.Name));
            Assert.True(book.SequenceEqual(CsvDialect.ReadAll(file)), $"Seed {seed}");
        }
    }

    [Fact]
    public void Mutated_bytes_give_rows_or_an_input_error()
    {
        for (int seed = 0; seed < 600; seed++)
        {
            var random = new Random(seed);
            var dialect = new CsvDialect(random);
            List<byte> bytes = [.. dialect.Write(dialect.Book(random.Next(8)))];
            for (int edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
            {
                int at = random.Next(bytes.Count);
                bytes.RemoveRange(at, random.Next(8) == 0 ? bytes.Count - at : random.Next(2));
                bytes.InsertRange(at, random.GetItems<byte>([.. "\",;\t\r\n \0\x1A"u8, (byte)random.Next(256)], random.Next(3)));
            }

            File.WriteAllBytes(_scratch["any.csv"], [.. bytes]);
            Exception? error = Record.Exception(
                () => CsvDialect.ReadAll(CsvFile.Open(_scratch["any.csv"], seed % 2 == 0 ? s_wanted : null, sliceBytes: 40)));

            // A reader that finds other rows than the survey did says that the file changed.
            Assert.True(
                error is null || (error is InputException && !error.Message.Contains("changed", StringComparison.Ordinal)),
                $"Seed {seed}: {error}");
        }
    }
}
