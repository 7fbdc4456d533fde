using Credibility.IO.Discovery;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reading;

public sealed class FolderColumnsTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("2024", nameof(KeyType.Int64))]
    [InlineData("-3", nameof(KeyType.Int64))]
    [InlineData("2024-03-31", nameof(KeyType.Date))]
    [InlineData("007", nameof(KeyType.Text))]
    [InlineData("+3", nameof(KeyType.Text))]
    [InlineData("2024-03", nameof(KeyType.Text))]
    [InlineData("99999999999999999999", nameof(KeyType.Text))]
    [InlineData(null, nameof(KeyType.Text))]
    public void A_value_is_typed_only_if_that_keeps_its_spelling(string? value, string typeName)
    {
        KeyType type = Enum.Parse<KeyType>(typeName);
        ITableFile file = Attached(("part", value));
        using var batch = new ColumnBatch(2, 0, capacity: 8);
        using ISliceReader reader = file.OpenReader(new ColumnRequest([new(2, AsText: false), new(2, AsText: true)], []));
        reader.Start(0);

        Assert.True(reader.Read(batch));
        Assert.Equal(("part", type), (file.Columns[2].Name, file.Columns[2].KeyType));
        Assert.Equal(value ?? "", KeyText.ToString(batch.Keys[0][2], type));
        Assert.Equal(type != KeyType.Text, batch.Keys[0][2].Tag == Key.IntegerTag);
        Assert.Equal(value ?? "", System.Text.Encoding.UTF8.GetString(batch.Keys[1].Keys[2].Text));
        Assert.Equal(value is null, batch.Keys[0].MayHaveMissing);
    }

    [Fact]
    public void Folder_columns_mix_with_the_files_own_in_every_batch()
    {
        ITableFile file = Attached(("RISK", "hidden"), ("year", "2024"), ("quarter", "1970Q2"));
        Assert.Equal(["risk", "loss", "year", "quarter"], file.Columns.Select(column => column.Name));

        using var batch = new ColumnBatch(2, 4, capacity: 2);
        using ISliceReader reader = file.OpenReader(new ColumnRequest(
            [new(2, false), new(0, false)], [new(2, false), new(1, false), new(3, AllowDates: true), new(3, AllowDates: false)]));
        reader.Start(0);
        List<string> rows = [];
        while (reader.Read(batch))
        {
            Assert.Equal([false, false, true, false], batch.Numbers.Select(column => column.HoldsDates));
            Assert.Equal(Enumerable.Repeat("1970Q2", batch.Rows), batch.Numbers[3].Unreadable.Values);
            rows.AddRange(Enumerable.Range(0, batch.Rows).Select(row =>
                $"{batch.Keys[0][row].Integer} {KeyText.ToString(batch.Keys[1][row], KeyType.Text)} "
                + string.Join(' ', batch.Numbers.Select(column => column.Values[row]))));
        }

        Assert.Equal(["2024 a 2024 1 90 NaN", "2024 b 2024 2 90 NaN", "2024 c 2024 3 90 NaN"], rows);
    }

    private ITableFile Attached(params (string Name, string? Value)[] columns)
    {
        string path = _scratch.Write("part.csv", "risk,loss\na,1\nb,2\nc,3\n");
        return FolderColumns.Attach(CsvFile.Open(path), new InputPath(path, columns));
    }
}
