using Credibility.IO.Tables;
using Credibility.Pipeline.Scan;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

public sealed class KeyRunsTests
{
    [Fact]
    public void ARunStartsWhereverAnyKeyChanges() => Widths.ForEach(() =>
    {
        using var batch = new ColumnBatch(keys: 3, numbers: 0, capacity: 512);
        (batch.Keys[0].Storage, batch.Keys[2].Storage) = (KeyStorage.Int64, KeyStorage.Int32);
        for (int row = 0; row < batch.Capacity; row++)
        {
            (batch.Keys[0].Int64s[row], batch.Keys[2].Int32s[row]) = (row / 64, row / 7);
            batch.Keys[1].Keys[row] = Key.FromInteger(row / 45);
        }

        var runs = new KeyRuns(batch.Capacity);
        for (batch.Rows = 1; batch.Rows <= 300; batch.Rows++)
        {
            int[] starts = [.. Enumerable.Range(0, batch.Rows).Where(row => row % 64 == 0 || row % 45 == 0 || row % 7 == 0)];
            Assert.Equal([.. starts, batch.Rows], runs.Find(batch).ToArray());
        }
    });
}
