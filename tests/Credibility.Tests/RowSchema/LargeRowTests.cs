using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Tests.RowSchema;

public sealed class LargeRowTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Skipping_ahead_finds_the_row_that_a_plain_search_finds(bool byWeight)
    {
        var random = new Random(3);
        for (int count = 0; count < 40; count++)
        {
            double[] weights = Draw(count), values = Draw(count), scales = Draw(count);
            double[] sizes = byWeight ? weights : [.. values.Zip(scales, (value, scale) => value * scale)];
            double threshold = byWeight ? 8 : 48;
            for (int first = 0; first <= count; first++)
            {
                int found = Array.FindIndex(sizes, first, size => Math.Abs(size) > threshold);
                var rows = new MeasureRows(weights, values, scales);
                Assert.Equal(found < 0 ? count : found, rows.NextAbove(first, threshold, byWeight));
            }
        }

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-9, 10))];
    }
}
