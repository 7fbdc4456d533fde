using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Tests.Text;

public sealed class KeyTextTests : IDisposable
{
    private readonly TextArena _arena = new();

    public void Dispose() => _arena.Dispose();

    [Theory]
    [InlineData(long.MinValue, nameof(KeyType.Int64), "-9223372036854775808")]
    [InlineData(-1, nameof(KeyType.UInt64), "18446744073709551615")]
    [InlineData(0, nameof(KeyType.Int8), "0")]
    [InlineData(0, nameof(KeyType.Date), "1970-01-01")]
    [InlineData(19_782, nameof(KeyType.Date), "2024-02-29")]
    [InlineData(-719_163, nameof(KeyType.Date), "0000-12-31")]
    [InlineData(2_932_897, nameof(KeyType.Date), "10000-01-01")]
    [InlineData(int.MaxValue, nameof(KeyType.Date), "5881580-07-11")]
    public void Integers_and_dates_are_spelt(long value, string type, string expected) =>
        Assert.Equal(expected, KeyText.ToString(Key.FromInteger(value), Enum.Parse<KeyType>(type)));

    [Theory]
    [InlineData("")]
    [InlineData("Zürich")]
    [InlineData("a key too long to be held in place")]
    public void Text_comes_back_as_it_was(string text) => Assert.Equal(text, KeyText.ToString(TextKey(text), KeyType.Text));

    [Fact]
    public void Text_keys_put_numbers_first_and_by_value()
    {
        string[] ascending =
        [
            "", "-10", "-9.5", "-9", "-.5", "+0", "-0", "0", "0.05", ".5", "0.50", "2", "007", "7", "7.", "10",
            "9007199254740992", "09007199254740993", "100000000000000000000",
            " 1", "-", ".", "1.2.3", "10a", "1e3", "9a", "A", "POLICY-10", "POLICY-9", "a", "a\0", "abcdefghijklmno",
            "abcdefghijklmnop", "abcdefghijklmnoq", "abcdefghijklmnp", "b", "é",
        ];
        AssertAscending(KeyType.Text, i => TextKey(ascending[i]), ascending.Length);
    }

    [Theory]
    [InlineData(nameof(KeyType.Int64), new[] { long.MinValue, -1, 0, 2, 256, long.MaxValue })]
    [InlineData(nameof(KeyType.UInt64), new[] { 0, 2, long.MaxValue, long.MinValue, -1 })]
    public void Integer_keys_go_by_value_after_the_missing_one(string type, long[] ascending) =>
        AssertAscending(
            Enum.Parse<KeyType>(type), i => i == 0 ? default : Key.FromInteger(ascending[i - 1]), ascending.Length + 1);

    private static void AssertAscending(KeyType type, Func<int, Key> key, int count)
    {
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                Assert.Equal((i, j, i.CompareTo(j)), (i, j, Math.Sign(KeyOrder.Compare(key(i), key(j), type))));
            }
        }
    }

    private Key TextKey(string text) => Key.FromText(Encoding.UTF8.GetBytes(text), _arena);
}
