using System.Buffers.Binary;
using System.Text;
using Credibility.IO.Segments;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Segments;

public sealed class SegmentFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void TheBytesAreAsDocumented()
    {
        byte[] bytes = Sample();
        Assert.Equal(16 + 8 + (2 * 36) + 24, bytes.Length);
        Assert.Equal("CREDSEGM\u0001\0\0\0\0\0\0\0bodytext", Encoding.ASCII.GetString(bytes[..24]));
        Assert.Equal(16, BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(24)));
        Assert.Equal([4, 4, 7, 8, 9], bytes[40..60].Chunk(4).Select(field => BinaryPrimitives.ReadInt32LittleEndian(field)));
        Assert.Equal(2, BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(^24)));
        Assert.Equal("CREDSEGM", Encoding.ASCII.GetString(bytes[^8..]));
    }

    [Fact]
    public void EveryFlippedBitAndEveryCutIsNoticed()
    {
        byte[] bytes = Sample();
        Verify(bytes);
        for (int place = 0; place < bytes.Length; place++)
        {
            Assert.Throws<DamagedSegmentException>(() => Verify(bytes[..place]));
            for (int bit = 1; bit < 256; bit *= 2)
            {
                byte[] flipped = [.. bytes[..place], (byte)(bytes[place] ^ bit), .. bytes[(place + 1)..]];
                Assert.Throws<DamagedSegmentException>(() => Verify(flipped));
            }
        }
    }

    [Fact]
    public void AnUnfinishedFileIsNoSegment()
    {
        using (var file = SegmentFile.Create(_scratch["unfinished"]))
        {
            file.Append(1, 0, 0, new byte[100]);
        }

        Assert.Throws<DamagedSegmentException>(() => Verify(File.ReadAllBytes(_scratch["unfinished"])));
    }

    [Fact]
    public void ThreadsMayAppendAtOnce()
    {
        using (var written = SegmentFile.Create(_scratch["many"]))
        {
            Parallel.For(0, 200, owner => written.Append(1, owner, owner, Body(owner)));
            written.Finish();
        }

        using var file = SegmentFile.Open(_scratch["many"]);
        Frame[] frames = file.ReadDirectory();
        Assert.Equal(Enumerable.Range(0, 200), frames.Select(frame => frame.Owner).Order());
        foreach (Frame frame in frames)
        {
            byte[] body = new byte[frame.Bytes];
            file.Read(frame, body);
            Assert.Equal(Body(frame.Owner), body);
        }

        static byte[] Body(int owner) => [.. Enumerable.Repeat((byte)owner, owner * 7)];
    }

    [Fact]
    public unsafe void LongKeysOutliveTheirMemory()
    {
        string[] texts = ["short", "sixteen letters.", "x", new string('é', 5000)];
        var places = new KeyPlaces(0, sizeof(Key), texts.Length);
        using var file = SegmentFile.CreateTemporary(_scratch.Root);
        using var arena = new TextArena();
        Key[] keys = [.. texts.Select(text => Key.FromText(Encoding.UTF8.GetBytes(text), arena))];
        fixed (Key* body = keys)
        {
            Frame frame = file.Append(1, 0, keys.Length, (byte*)body, keys.Length * sizeof(Key), places);
            Array.Clear(keys);
            arena.Reset();
            _ = Key.FromText(new byte[20_000], arena);
            file.Read(frame, (byte*)body, frame.Bytes, places, arena);
        }

        Assert.Equal(texts, keys.Select(key => Encoding.UTF8.GetString(key.Text)));
    }

    public void Dispose() => _scratch.Dispose();

    private byte[] Sample()
    {
        using (var file = SegmentFile.Create(_scratch["sample"]))
        {
            file.Append(kind: 7, owner: 8, count: 9, "body"u8, "text"u8);
            file.Append(kind: 1, owner: 0, count: 0, []);
            file.Finish();
        }

        return File.ReadAllBytes(_scratch["sample"]);
    }

    private void Verify(byte[] bytes)
    {
        string path = _scratch[Path.GetRandomFileName()];
        File.WriteAllBytes(path, bytes);
        using var file = SegmentFile.Open(path);
        file.Verify(CancellationToken.None);
    }
}
