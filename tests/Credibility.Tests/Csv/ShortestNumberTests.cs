using System.Globalization;
using System.Text;
using Credibility.IO.Text;

namespace Credibility.Tests.Csv;

public sealed class ShortestNumberTests
{
    private const int Draws = 200_000;

    private readonly Random _random = new(15);

    [Fact]
    public void Any_bits_are_spelt_as_the_runtime_does() =>
        Check(Drawn(() => BitConverter.Int64BitsToDouble(_random.NextInt64(long.MinValue, long.MaxValue))));

    [Fact]
    public void So_are_numbers_of_everyday_sizes() =>
        Check(Drawn(() => Math.ScaleB(1 + _random.NextDouble(), _random.Next(-130, 55))));

    [Fact]
    public void So_are_short_decimals_and_their_neighbours() => Check(WithNeighbours(Drawn(() =>
        Parse($"{_random.NextInt64(1, 2L << _random.Next(56))}e{_random.Next(-45, 3)}"))));

    [Fact]
    public void So_are_short_binary_fractions_among_which_digits_tie() =>
        Check(Drawn(() => Math.ScaleB(_random.NextInt64(1, 2L << _random.Next(53)), -_random.Next(60))));

    [Fact]
    public void So_are_the_edges() => Check(WithNeighbours(
    [
        0, double.MaxValue, double.PositiveInfinity, double.NaN, 562949953421312.25, 562949953421312.75,
        .. Enumerable.Range(-1074, 2098).Select(exponent => Math.ScaleB(1, exponent)),
        .. Enumerable.Range(-323, 632).Select(exponent => Parse($"1e{exponent}")),
    ]));

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<double> Drawn(Func<double> draw) => Enumerable.Range(0, Draws).Select(_ => draw());

    private static IEnumerable<double> WithNeighbours(IEnumerable<double> values) =>
        values.SelectMany(value => new[] { value, -value, Math.BitDecrement(value), Math.BitIncrement(value) });

    private static void Check(IEnumerable<double> values)
    {
        byte[] room = new byte[ShortestNumber.RoomBytes];
        foreach (double value in values)
        {
            int length = ShortestNumber.Format(value, room);
            Assert.Equal(value.ToString("R", CultureInfo.InvariantCulture), Encoding.UTF8.GetString(room, 0, length));
        }
    }
}
