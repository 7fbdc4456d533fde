using Credibility.Pipeline.Scan;
using Credibility.Tests.Support;

namespace Credibility.Tests.Pipeline;

public sealed unsafe class RowKernelTests
{
    private const int Room = 40;
    private const double Untouched = 77;

    private static readonly double[] s_odd = [0, -0.0, -1, double.NaN, double.PositiveInfinity, double.NegativeInfinity, 1, 3];

    private delegate void Kernel(int rows, double* a, double* b, double* result, double* ordinary);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Observe(bool isLoss) => Check(
        (rows, weight, value, ratio, ordinary) => RowKernels.Observe(rows, weight, value, isLoss, value + Room, ratio, ordinary),
        (weight, value) => (IsPositive(weight) && double.IsFinite(value)) switch
        {
            true when isLoss => value / weight,
            true => value,
            false => null,
        });

    [Fact]
    public void OverTariff() => Check(
        (rows, tariff, ratio, result, ordinary) => RowKernels.OverTariff(rows, tariff, Copy(rows, ratio, result), ordinary),
        (tariff, ratio) => IsPositive(tariff) && double.IsFinite(ratio) ? ratio / tariff : null);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1.5)]
    [InlineData(2)]
    public void WeighByTariff(double power) => Check(
        (rows, tariff, weight, result, ordinary) =>
            RowKernels.WeighByTariff(rows, tariff, power, Copy(rows, weight, result), ordinary),
        (tariff, weight) => weight * Math.Pow(tariff, 2 - power) is var product && IsPositive(product) ? product : null);

    [Theory]
    [InlineData(1, 3)]
    [InlineData(0, double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity, 0)]
    public void Require(double least, double greatest) => Check(
        (rows, values, _, result, ordinary) => RowKernels.Require(rows, Copy(rows, values, result), least, greatest, ordinary),
        (value, _) => double.IsFinite(value) && value >= least && value <= greatest ? value : null);

    private static bool IsPositive(double value) => value > 0 && double.IsFinite(value);

    private static double* Copy(int rows, double* source, double* destination)
    {
        new Span<double>(source, rows).CopyTo(new Span<double>(destination, rows));
        return destination;
    }

    /// <summary>At every short length and width. <paramref name="expect"/> gives null for a row that is not ordinary.</summary>
    private static void Check(Kernel kernel, Func<double, double, double?> expect) => Widths.ForEach(() =>
    {
        var random = new Random(1);
        for (int rows = 0; rows < Room; rows++)
        {
            double[] a = Draw(random, Room), b = Draw(random, 2 * Room), result = [.. Enumerable.Repeat(Untouched, Room)];
            long[] before = [.. Enumerable.Range(0, Room).Select(_ => random.Next(8) == 0 ? 0L : -1L)], mask = [.. before];
            fixed (double* first = a, second = b, output = result)
            {
                fixed (long* ordinary = mask)
                {
                    kernel(rows, first, second, output, (double*)ordinary);
                }
            }

            for (int row = 0; row < Room; row++)
            {
                double? expected = row < rows ? expect(a[row], b[row]) : Untouched;
                Assert.Equal(expected is null ? 0 : before[row], mask[row]);
                if (expected is double value)
                {
                    Close.To(value, result[row], 1e-15);
                }
            }
        }
    });

    private static double[] Draw(Random random, int count) =>
        [.. Enumerable.Range(0, count)
            .Select(_ => random.Next(3) == 0 ? s_odd[random.Next(s_odd.Length)] : 4 * random.NextDouble())];
}
