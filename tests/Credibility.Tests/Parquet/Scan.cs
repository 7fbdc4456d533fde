using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Parquet;

/// <summary>Reads one whole column, with null for what is missing.</summary>
internal static class Scan
{
    /// <summary>Also asserts that reading them as codes, where the file has any, gives the same.</summary>
    public static List<string?> Keys(ITableFile file, int column, bool asText = false, int capacity = 1000)
    {
        var request = new ColumnRequest([new(column, asText)], []);
        List<string?> keys = Rows(file, request, capacity, Format);
        Assert.True(keys.SequenceEqual(Rows(file, request, capacity, Format, takesCodes: true)));
        return keys;

        string? Format(ColumnBatch batch, int row)
        {
            Key key = batch.Keys[0][row];
            Assert.True(!key.IsMissing || batch.Keys[0].MayHaveMissing);
            Assert.True(key.IsMissing || key.Tag == Key.IntegerTag != (asText || file.Columns[column].KeyType == KeyType.Text));
            return key.IsMissing ? null : KeyText.ToString(key, file.Columns[column].KeyType);
        }
    }

    public static List<double?> Numbers(ITableFile file, int column, bool allowDates = true) =>
        Rows<double?>(file, new([], [new(column, allowDates)]), 1000, (batch, row) =>
            double.IsNaN(batch.Numbers[0].Values[row]) ? null : batch.Numbers[0].Values[row]);

    public static List<T> Rows<T>(
        ITableFile file, ColumnRequest request, int capacity, Func<ColumnBatch, int, T> value, bool takesCodes = false)
    {
        List<T> rows = [];
        using var batch = new ColumnBatch(request.Keys.Count, request.Numbers.Count, capacity);
        Array.ForEach(batch.Keys, column => column.TakesCodes = takesCodes);
        using ISliceReader reader = file.OpenReader(request);
        for (int slice = 0; slice < file.Slices.Count; slice++)
        {
            Assert.Equal(rows.Count, file.Slices[slice].FirstRow);
            reader.Start(slice);
            while (reader.Read(batch))
            {
                rows.AddRange(Enumerable.Range(0, batch.Rows).Select(row => value(batch, row)));
            }
        }

        return rows;
    }
}
