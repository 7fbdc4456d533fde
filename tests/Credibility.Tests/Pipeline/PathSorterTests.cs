using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;

namespace Credibility.Tests.Pipeline;

/// <summary>The sort by ranks, against a plain sort by comparisons.</summary>
public sealed class PathSorterTests
{
    // Joined at random, these give equal numbers spelt differently, numbers beyond a double's digits, and long shared stems.
    private static readonly string[] s_pieces =
    [
        "", "0", "7", "07", "-", "+", ".", "9007199254740992", "1", "a", "b", "é", " ", "\0", "policy number ",
        new('9', 200),
    ];

    private static readonly long[] s_integers = [long.MinValue, -2, -1, 0, 1, 2, 1L << 53, long.MaxValue - 1, long.MaxValue];

    [Theory]
    [InlineData("Text")]
    [InlineData("Text,Text")]
    [InlineData("Int64,Text,UInt64")]
    [InlineData("UInt64,Int64")]
    public void Paths_come_in_the_order_of_their_keys(string typeNames)
    {
        KeyType[] types = [.. typeNames.Split(',').Select(Enum.Parse<KeyType>)];
        var random = new Random(5);
        using var arena = new TextArena();
        using var table = new ParentTable(types.Length);
        for (int i = 0; i < 20_000; i++)
        {
            table.Number([.. types.Select(Draw)]);
        }

        int[] expected = [.. Enumerable.Range(0, table.Count).Order(Comparer<int>.Create(Compare))];

        Assert.Equal(expected, PathSorter.Sort(table, types, CancellationToken.None));

        Key Draw(KeyType type) => type switch
        {
            KeyType.Text => Key.FromText(Encoding.UTF8.GetBytes(string.Concat(random.GetItems(s_pieces, random.Next(5)))), arena),
            _ when random.Next(10) == 0 => default,
            _ => Key.FromInteger(s_integers[random.Next(s_integers.Length)]),
        };

        int Compare(int left, int right) => types
            .Select((type, level) => KeyOrder.Compare(table.Path(left)[level], table.Path(right)[level], type))
            .FirstOrDefault(order => order != 0);
    }
}
