using Credibility.IO;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;
using static Credibility.Tests.Parquet.WriterTypeTests;

namespace Credibility.Tests.Parquet;

/// <summary>Corners of the format that few writers use, and damage that still decodes.</summary>
public sealed class RareFormatTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Old_marks_of_nulls_start_at_the_highest_bit(bool arrowOnly) => Assert.Equal(
        [1, null, 1.4, 2, 2.5, 2.1, 3, 3.3, 3.9],
        Scan.Numbers(ParquetFile.Open(Written("bitpacked-levels.parquet"), arrowOnly), 1));

    [Fact]
    public void An_index_page_is_passed_over() =>
        Assert.Equal([1, 1.2, 1.4, 2, 2.5, 2.1, 3, 3.3, 3.9], Scan.Numbers(ParquetFile.Open(Written("index-page.parquet")), 1));

    [Theory]
    [InlineData("alp.parquet", "unsupported encoding, ALP")]
    [InlineData("latin1.parquet", "is not in UTF-8")]
    [InlineData("summary.parquet", "file_path is not followed")]
    public void What_cannot_be_read_is_named(string name, string cause) =>
        Tool.Run("rate", Written(name), "--levels", "k", "--ratio", "x").Failed(3, cause);

    [Fact]
    public void Text_that_Arrow_unpacks_must_be_UTF8_too() =>
        Assert.Throws<InputException>(() => Scan.Keys(ParquetFile.Open(Written("latin1.parquet"), arrowOnly: true), 0));

    [Theory]
    [InlineData("(i / 4)::double", false, "two different types")]
    [InlineData("(i / 4)::double", true, "more bytes than its values take")]
    [InlineData("(1 + i % 2)::double", true, "more bytes than its values take")]
    public void Doubles_are_not_taken_for_floats(string values, bool inBothPlaces, string cause)
    {
        string path = Duck.WriteParquet(_scratch["x.parquet"], $"select {values} x from range(200) t(i)");
        byte[] bytes = File.ReadAllBytes(path);
        Span<byte> footer = bytes.AsSpan(bytes.Length - 8 - BitConverter.ToInt32(bytes, bytes.Length - 8));

        // Field 1 holds the type, first in the schema and then in the chunk: 5 is a double and 4 a float, both doubled.
        for (int place = 0; place < (inBothPlaces ? 2 : 1); place++)
        {
            footer[footer.IndexOf<byte>([0x15, 10]) + 1] = 8;
        }

        File.WriteAllBytes(path, bytes);
        ITableFile file = ParquetFile.Open(path);
        Assert.Contains(cause, Assert.Throws<InputException>(() => Scan.Numbers(file, 0)).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2999)]
    public void Inspect_only_warns_of_text_too_long_for_a_key(int row)
    {
        string path = Duck.WriteParquet(
            _scratch["notes.parquet"], $"select i k, if(i = {row}, repeat('x', 5000), 'n' || i) note from range(3000) t(i)");
        ToolRun run = Tool.Run("inspect", path).Succeeded();
        Assert.Contains("column 'note'", run.Error);
        Assert.Contains("3,000", run.Out);
    }
}
