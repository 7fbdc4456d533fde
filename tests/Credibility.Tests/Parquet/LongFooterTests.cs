using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;
using ParquetSharp;

namespace Credibility.Tests.Parquet;

public sealed class LongFooterTests : IDisposable
{
    private const int Columns = 500, Groups = 200;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void EveryRowGroupIsFoundForColumnsThatWereNamedOrNot()
    {
        string path = _scratch["long.parquet"];
        Write(path);
        var file = (ParquetFile)ParquetFile.Open(path, options: new ReadOptions { Wanted = ["c7", "c49*"] });
        Assert.True(new FileInfo(path).Length - file.Footer.Start > 5 << 20);
        Assert.Equal(11, file.Footer.Groups[0].Chunks.Length);

        int[] asked = [7, 499, 250];
        using ISliceReader reader = file.OpenReader(new([], [.. asked.Select(column => new NumberRequest(column, false))]));
        using var batch = new ColumnBatch(0, asked.Length, 64);
        for (int group = 0; group < Groups; group++)
        {
            reader.Start(group);
            Assert.True(reader.Read(batch));
            Assert.Equal(asked.Select(column => ValueOf(group, column)), batch.Numbers.Select(numbers => numbers.Values[0]));
        }
    }

    private static double ValueOf(int group, int column) => (group * Columns) + column;

    private static void Write(string path)
    {
        Column[] columns = [.. Enumerable.Range(0, Columns).Select(column => new Column<double>($"c{column}"))];
        using var writer = new ParquetFileWriter(path, columns, Compression.Zstd);
        for (int group = 0; group < Groups; group++)
        {
            using RowGroupWriter rows = writer.AppendRowGroup();
            for (int column = 0; column < Columns; column++)
            {
                using var values = (ColumnWriter<double>)rows.NextColumn();
                values.WriteBatch([ValueOf(group, column)]);
            }
        }

        writer.Close();
    }
}
