using System.Buffers;
using System.Buffers.Binary;
using Credibility.IO.Tables;

namespace Credibility.IO.Segments;

/// <summary>Where a frame's keys lie in its body: so many, a fixed number of bytes apart.</summary>
internal readonly record struct KeyPlaces(int Offset, int Stride, int Count);

/// <summary>Frames that hold keys. A long key points into memory, so its text goes along, and is pointed to anew.</summary>
internal static unsafe class KeyedFrames
{
    public static Frame Append(this SegmentFile file, int kind, int owner, int count, byte* body, int bytes, KeyPlaces keys)
    {
        int textBytes = 0;
        for (int i = 0; i < keys.Count; i++)
        {
            textBytes += At(body, keys, i)->IsLongText ? sizeof(int) + At(body, keys, i)->Text.Length : 0;
        }

        byte[] text = ArrayPool<byte>.Shared.Rent(textBytes);
        for (int i = 0, place = 0; place < textBytes; i++)
        {
            if (At(body, keys, i)->IsLongText)
            {
                ReadOnlySpan<byte> spelling = At(body, keys, i)->Text;
                BinaryPrimitives.WriteInt32LittleEndian(text.AsSpan(place), spelling.Length);
                spelling.CopyTo(text.AsSpan(place + sizeof(int)));
                place += sizeof(int) + spelling.Length;
            }
        }

        Frame frame = file.Append(kind, owner, count, new ReadOnlySpan<byte>(body, bytes), text.AsSpan(0, textBytes));
        ArrayPool<byte>.Shared.Return(text);
        return frame;
    }

    /// <summary>
    /// Reads a body of at most <paramref name="room"/> bytes. Without an arena, its long keys must not be used.
    /// </summary>
    public static void Read(this SegmentFile file, in Frame frame, byte* body, int room, KeyPlaces keys, TextArena? longKeys)
    {
        if (frame.Bytes > room
            || keys.Offset + ((keys.Count - 1L) * keys.Stride) + sizeof(Key) > Math.Max(frame.Bytes, sizeof(Key)))
        {
            throw file.Damaged("does not suit this job");
        }

        byte[] text = ArrayPool<byte>.Shared.Rent(frame.TextBytes);
        file.Read(frame, new Span<byte>(body, room), text);
        for (int i = 0, place = 0; longKeys is not null && place < frame.TextBytes && i < keys.Count; i++)
        {
            if (At(body, keys, i)->IsLongText)
            {
                int length = BinaryPrimitives.ReadInt32LittleEndian(text.AsSpan(place));
                *At(body, keys, i) = Key.FromText(text.AsSpan(place + sizeof(int), length), longKeys);
                place += sizeof(int) + length;
            }
        }

        ArrayPool<byte>.Shared.Return(text);
    }

    private static Key* At(byte* body, KeyPlaces keys, int index) => (Key*)(body + keys.Offset + (index * keys.Stride));
}
