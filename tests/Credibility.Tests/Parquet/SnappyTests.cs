using Credibility.IO.Parquet.Decoding;

namespace Credibility.Tests.Parquet;

/// <summary>Both decoders, on streams that are made up element by element together with what they stand for.</summary>
public sealed class SnappyTests
{
    public static TheoryData<bool> Decoders => SnappyVectors.IsSupported ? [false, true] : [false];

    [Theory]
    [MemberData(nameof(Decoders))]
    public void Every_kind_of_element_is_decoded(bool vectors)
    {
        for (int seed = 0; seed < 300; seed++)
        {
            (byte[] stream, byte[] expected) = MakeUp(new Random(seed), seed % 50 == 49 ? 20_000 : seed * 3);
            Assert.True(expected.AsSpan().SequenceEqual(Decompress(stream, expected.Length, vectors)), $"seed {seed}");
        }
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void A_stream_that_is_short_long_or_reaches_outside_is_refused(bool vectors)
    {
        (byte[] stream, byte[] expected) = MakeUp(new Random(1), 100);
        for (int length = 3; length < stream.Length; length++)
        {
            Assert.Throws<InvalidDataException>(() => Decompress(stream[..length], expected.Length, vectors));
        }

        byte[] filler = [.. Enumerable.Repeat<byte[]>([0, 7], 200).SelectMany(literal => literal)];
        Assert.Throws<InvalidDataException>(() => Decompress([.. stream, .. filler], expected.Length, vectors));
        byte[] Repeating(byte distance) => [.. Length(205), 0, 7, 1, distance, .. filler];
        Assert.Equal(Enumerable.Repeat((byte)7, 205), Decompress(Repeating(1), 205, vectors));
        Assert.Throws<InvalidDataException>(() => Decompress(Repeating(0), 205, vectors));
        Assert.Throws<InvalidDataException>(() => Decompress(Repeating(2), 205, vectors));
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
        using var file = File.OpenHandle(scratch["page"]);
        using var buffer = new PageBuffer();
        using var window = new PageWindow(buffer);
        window.Start(file, 0, stream.Length, meaning.Length, IO.Parquet.Format.Codec.Snappy);
        PageBytes unread = default;
        foreach (byte[] expected in meaning.Chunk(999))
        {
            window.Extend(ref unread, expected.Length);
            Assert.Equal(expected, unread.Take(expected.Length).Span.ToArray());
        }
    }

    private static byte[] Decompress(byte[] stream, int length, bool vectors)
    {
        using PageBuffer inputBuffer = new(), outputBuffer = new();
        var input = PageBytes.In(inputBuffer, stream.Length);
        var output = PageBytes.In(outputBuffer, length);
        stream.CopyTo(input.Span);
        Snappy.Decompress(input, output, vectors);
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
                int extra = rare || length > 60 ? random.Next(literal.Length > 256 ? 2 : 1, 5) : 0;
                stream.Add((byte)((extra > 0 ? 59 + extra : length - 1) << 2));
                stream.AddRange([.. BitConverter.GetBytes(literal.Length - 1)[..extra], .. literal]);
                meaning.AddRange(literal);
                continue;
            }

            int farthest = rare ? int.MaxValue : random.GetItems([70, 2047, 65535], 1)[0];
            int distance = 1 + random.Next(Math.Min(meaning.Count, farthest));
            bool near = length is >= 4 and <= 11 && distance < 2048;
            stream.AddRange(
                rare ? [(byte)(((length - 1) << 2) | 3), .. BitConverter.GetBytes(distance)]
                : near ? [(byte)((distance >> 8 << 5) | ((length - 4) << 2) | 1), (byte)distance]
                : [(byte)(((length - 1) << 2) | 2), (byte)distance, (byte)(distance >> 8)]);
            for (int copied = 0; copied < length; copied++)
            {
                meaning.Add(meaning[^distance]);
            }
        }

        return ([.. Length(meaning.Count), .. stream], [.. meaning]);
    }
}
