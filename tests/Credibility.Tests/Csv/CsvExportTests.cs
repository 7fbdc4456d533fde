using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Csv;

public sealed class CsvExportTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Premiums_read_back_with_their_keys_unchanged()
    {
        string[] keys =
            ["NA", "007", "7", " a", "a ", "a", "=A1", "'=A1", "''=A1", " =A1", "+44", "-x", "-5", "'-5", "'q", "l\nb"];
        string book = _scratch.Write(
            "book.csv", "risk,x\n" + string.Concat(keys.Select((key, i) => $"\"{key}\",{i}\n\"{key}\",{i + 1}\n")));

        Tool.Run("rate", book, "--levels", "risk", "--ratio", "x", "--format", "csv", "--out", _scratch["out"]);

        ITableFile premiums = CsvFile.Open(Path.Combine(_scratch["out"], "premiums.csv"));
        Assert.Equal(
            keys.Order(StringComparer.Ordinal),
            CsvDialect.ReadAll(premiums).Select(row => row.Key).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void The_row_numbers_of_write_table_are_a_column_without_a_name()
    {
        ITableFile file = CsvFile.Open(_scratch.Write("r.txt", "\"x\"\t\"risk\"\n\"1\"\t1.5\t\"a\"\n\"3\"\t2\t\"b\"\n"));

        Assert.Equal(["", "x", "risk"], file.Columns.Select(column => column.Name));
        Assert.Equal([("1", 1.5), ("3", 2)], CsvDialect.ReadAll(file));
    }

    [Fact]
    public void Decimal_commas_between_commas_are_not_taken_for_row_numbers() =>
        Assert.Throws<InputException>(() => CsvFile.Open(
            _scratch.Write("a.csv", "risk,x\n\"1\",1,5\n\"2\",2,5\n"), new ReadOptions { Wanted = ["risk", "x"] }));
}
