using System.IO.Hashing;
using Credibility.IO.Tables;
using Credibility.Pipeline.Checks.Keys;

namespace Credibility.Tests.Pipeline;

public sealed class LongKeyTests
{
    [Fact]
    public void KeysWithOneHashAreToldApartByAnyByte()
    {
        using var arena = new TextArena();
        for (int length = Key.InlineBytes + 1; length < 100; length++)
        {
            byte[] text = [.. Enumerable.Range(0, length).Select(place => (byte)('a' + (place % 26)))];
            Key key = Key.FromText(text, arena);
            Assert.True(key.Text.SequenceEqual(text));
            Assert.True(Key.Same(key, key.KeptIn(arena)));
            Assert.False(Key.Same(key, WithHashOfKey([.. text, 0])));
            Assert.All(Enumerable.Range(0, length), place => Assert.False(Key.Same(key, WithHashOfKey(Capital(text, place)))));

            Key WithHashOfKey(byte[] other) => new(key.Low, Key.FromText(other, arena).High);
        }
    }

    [Fact]
    public void TheHashThatStatesDependOnIsXxh3()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 5000; trial++)
        {
            byte[] text = new byte[trial % 100];
            random.NextBytes(text);
            Assert.Equal(XxHash3.HashToUInt64(text), TextHash.Of(text));
        }
    }

    [Fact]
    public void ACapitalAtAnyPlaceAllowsTwins()
    {
        using var arena = new TextArena();
        for (int length = 1; length < 150; length++)
        {
            byte[] text = [.. Enumerable.Repeat((byte)'k', length)];
            Assert.False(Allows(text, text));
            Assert.All(Enumerable.Range(0, length), place => Assert.True(Allows(text, Capital(text, place))));
        }

        bool Allows(byte[] one, byte[] other) =>
            LetterPlaces.Of([Key.FromText(one, arena), Key.FromText(other, arena)]).AllowTwins;
    }

    private static byte[] Capital(byte[] text, int place) => [.. text[..place], (byte)(text[place] - 32), .. text[(place + 1)..]];
}
