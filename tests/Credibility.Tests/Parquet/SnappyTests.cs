using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Storage;

namespace Credibility.Tests.Parquet;

/// <summary>Streams that are made up element by element together with what they stand for.</summary>
public sealed class SnappyTests
{
    [Fact]
    public void Every_kind_of_element_is_decoded()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            (byte[] stream, byte[] expected) = MakeUp(new Random(seed), seed % 50 == 49 ? 20_000 : seed * 3);
            Assert.True(expected.AsSpan().SequenceEqual(Decompress(stream, expected.Length)), $"seed {seed}");
        }
    }

    [Fact]
    public void A_stream_that_is_short_long_or_reaches_outside_is_refused()
    {
        (byte[] stream, byte[] expected) = MakeUp(new Random(1), 100);
        for (int length = 3; length < stream.Length; length++)
        {
            Assert.Throws<InvalidDataException>(() => Decompress(stream[..length], expected.Length));
        }

        byte[] filler = [.. Enumerable.Repeat<byte[]>([0, 7], 200).SelectMany(literal => literal)];
        Assert.Throws<InvalidDataException>(() => Decompress([.. stream, .. filler], expected.Length));
        byte[] Repeating(byte distance) => [.. Length(205), 0, 7, 1, distance, .. filler];
        Assert.Equal(Enumerable.Repeat((byte)7, 205), Decompress(Repeating(1), 205));
        Assert.Throws<InvalidDataException>(() => Decompress(Repeating(0), 205));
        Assert.Throws<InvalidDataException>(() => Decompress(Repeating(2), 205));
    }

    [Theory]
    [InlineData(0, 0, true)]
    [InlineData(1, 0, false)]
    [InlineData(-1, 0, false)]
    [InlineData(0, 1, false)]
    [InlineData(0, -1, false)]
    public void Long_literals_are_read_into_place_only_if_they_fit_exactly(int surplusStored, int surplusMeant, bool fits)
    {
        byte[] meaning = new byte[140_001];
        new Random(3).NextBytes(meaning);
        byte[] stream =
        [
            .. Length(meaning.Length + surplusMeant),
            .. meaning.Chunk(65_536)
                .SelectMany(part => (byte[])[61 << 2, .. BitConverter.GetBytes(part.Length - 1)[..2], .. part]),
        ];
        using var scratch = new Support.Scratch();
        File.WriteAllBytes(scratch["page"], [9, .. stream, 0, 0]);
        using var file = Storages.Open(scratch["page"]);
        using var buffer = new PageBuffer();
        var output = PageBytes.In(buffer, meaning.Length + surplusMeant);

        Assert.Equal(fits, Snappy.TryReadLiterals(file, 1, stream.Length + surplusStored, output));
        Assert.True(!fits || output.Span.SequenceEqual(meaning));
    }

    [Fact]
    public void A_window_copes_with_a_stream_that_looks_back_beyond_it()
    {
        // Literals of one byte, over more than a window's step, and then a repeat of the first three.
        byte[] meaning = [.. Enumerable.Range(0, 400_000).Select(i => (byte)(i % 251)), 0, 1, 2];
        IEnumerable<byte> literals = meaning[..^3].SelectMany(value => new byte[] { 0, value });
        byte[] stream = [.. Length(meaning.Length), .. literals, 11, .. BitConverter.GetBytes(400_000)];
        using var scratch = new Support.Scratch();
        File.WriteAllBytes(scratch["page"], stream);
        using var file = Storages.Open(scratch["page"]);
        using var buffer = new PageBuffer();
        using var window = new PageWindow(buffer);
        window.Start(file, 0, stream.Length, meaning.Length, IO.Formats.Parquet.Format.Codec.Snappy);
        PageBytes unread = default;
        foreach (byte[] expected in meaning.Chunk(999))
        {
            window.Extend(ref unread, expected.Length);
            Assert.Equal(expected, unread.Take(expected.Length).Span.ToArray());
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(-1, 0)]
    [InlineData(2, 0)]
    [InlineData(0, -1)]
    [InlineData(0, 1)]
    public void A_window_gives_a_long_stream_whole_or_refuses_it(int surplusStored, int surplusMeant)
    {
        // Repeats of 64 bytes fill a step's room before its input ends, and the literal is longer than a step.
        byte[] literal = new byte[300_007];
        new Random(5).NextBytes(literal);
        byte[] meaning = [.. literal, .. Enumerable.Repeat(literal[^64..], 27_000).SelectMany(bytes => bytes)];
        byte[] stream =
        [
            .. Length(meaning.Length + surplusMeant), 62 << 2, .. BitConverter.GetBytes(literal.Length - 1)[..3], .. literal,
            .. Enumerable.Repeat<byte[]>([(63 << 2) | 2, 64, 0], 27_000).SelectMany(bytes => bytes),
        ];
        using var scratch = new Support.Scratch();
        File.WriteAllBytes(scratch["page"], [.. stream, 0, 7]);
        using var file = Storages.Open(scratch["page"]);
        using var buffer = new PageBuffer();
        using var window = new PageWindow(buffer);
        window.Start(
            file, 0, stream.Length + surplusStored, meaning.Length + surplusMeant, IO.Formats.Parquet.Format.Codec.Snappy);

        Exception? failure = Record.Exception(() =>
        {
            PageBytes unread = default;
            foreach (byte[] expected in meaning.Chunk(9999))
            {
                window.Extend(ref unread, expected.Length);
                Assert.True(unread.Take(expected.Length).Span.SequenceEqual(expected));
            }
        });

        Assert.Equal((surplusStored, surplusMeant) == (0, 0) ? null : typeof(InvalidDataException), failure?.GetType());
    }

    private static byte[] Decompress(byte[] stream, int length)
    {
        using PageBuffer inputBuffer = new(), outputBuffer = new();
        var input = PageBytes.In(inputBuffer, stream.Length);
        var output = PageBytes.In(outputBuffer, length);
        stream.CopyTo(input.Span);
        Snappy.Decompress(input, output);
        return output.Span.ToArray();
    }

    private static byte[] Length(int length) => [(byte)(length | 128), (byte)((length >> 7) | 128), (byte)(length >> 14)];

    private static (byte[] Stream, byte[] Meaning) MakeUp(Random random, int elements)
    {
        List<byte> stream = [], meaning = [];
        int longest = random.GetItems([1, 8, 64], 1)[0];
        for (int i = 0; i < elements; i++)
        {
            bool rare = random.Next(60) == 0;
            int length = random.Next(1, longest + 1);
            if (i == 0 || random.Next(2) == 0)
            {
                byte[] literal = new byte[rare ? random.Next(1, 400) : length];
                random.NextBytes(literal);
                int fewest = literal.Length > 256 ? 2 : 1;
                int extra = rare || length > 60 ? random.Next(fewest, 5) : 0;
                stream.Add((byte)((extra > 0 ? 59 + extra : length - 1) << 2));
                stream.AddRange([.. BitConverter.GetBytes(literal.Length - 1)[..extra], .. literal]);
                meaning.AddRange(literal);
                continue;
            }

            int farthest = rare ? int.MaxValue : random.GetItems([70, 2047, 65535], 1)[0];
            int distance = 1 + random.Next(Math.Min(meaning.Count, farthest));
            bool near = length is >= 4 and <= 11 && distance < 2048;
            stream.AddRange(
                (rare, near) switch
                {
                    (true, _) => (byte[])[(byte)(((length - 1) << 2) | 3), .. BitConverter.GetBytes(distance)],
                    (_, true) => [(byte)((distance >> 8 << 5) | ((length - 4) << 2) | 1), (byte)distance],
                    _ => [(byte)(((length - 1) << 2) | 2), (byte)distance, (byte)(distance >> 8)],
                });
            for (int copied = 0; copied < length; copied++)
            {
                meaning.Add(meaning[^distance]);
            }
        }

        return ([.. Length(meaning.Count), .. stream], [.. meaning]);
    }
}
