using System.Buffers;
using System.Buffers.Binary;
using System.Diagnostics;
using Credibility.IO.Tables;

namespace Credibility.IO.Segments;

/// <summary>Where a frame's keys lie in its body: so many, a fixed number of bytes apart.</summary>
internal readonly record struct KeyPlaces(int Offset, int Stride, int Count)
{
    public unsafe bool FitIn(int bytes) => Count == 0 || (Count > 0 && Offset + ((Count - 1L) * Stride) + sizeof(Key) <= bytes);
}

/// <summary>
/// Frames that hold keys. A long key points into memory, so it is stored without its address and with its text, and is pointed to
/// anew when it is read.
/// </summary>
internal static unsafe class KeyedFrames
{
    public static Frame Append(this SegmentFile file, int kind, int owner, int count, byte* body, int bytes, KeyPlaces keys)
    {
        Debug.Assert(keys.FitIn(bytes));
        int textBytes = 0;
        for (int i = 0; i < keys.Count; i++)
        {
            textBytes += At(body, keys, i)->IsLongText ? sizeof(int) + At(body, keys, i)->Text.Length : 0;
        }

        if (textBytes == 0)
        {
            return file.Append(kind, owner, count, new ReadOnlySpan<byte>(body, bytes));
        }

        // The body is still in use, so the addresses are taken out of a copy.
        byte[] stored = ArrayPool<byte>.Shared.Rent(bytes + textBytes);
        new ReadOnlySpan<byte>(body, bytes).CopyTo(stored);
        fixed (byte* copy = stored)
        {
            MoveTextOut(copy, keys, stored.AsSpan(bytes, textBytes));
        }

        Frame frame = file.Append(kind, owner, count, stored.AsSpan(0, bytes), stored.AsSpan(bytes, textBytes));
        ArrayPool<byte>.Shared.Return(stored);
        return frame;
    }

    /// <summary>
    /// Reads a body of at most <paramref name="room"/> bytes. Without an arena, its long keys must not be used.
    /// </summary>
    /// <exception cref="DamagedSegmentException">The frame is not what the caller takes it for.</exception>
    public static void Read(this SegmentFile file, in Frame frame, byte* body, int room, KeyPlaces keys, TextArena? longKeys)
    {
        if (frame.Bytes > room || !keys.FitIn(frame.Bytes))
        {
            throw file.Unsuited();
        }

        byte[] text = ArrayPool<byte>.Shared.Rent(frame.TextBytes);
        file.Read(frame, new Span<byte>(body, room), text);
        if (longKeys is not null && !TryMoveTextIn(body, keys, text.AsSpan(0, frame.TextBytes), longKeys))
        {
            throw file.Damaged("has keys that do not match their text");
        }

        ArrayPool<byte>.Shared.Return(text);
    }

    private static void MoveTextOut(byte* body, KeyPlaces keys, Span<byte> text)
    {
        for (int i = 0; !text.IsEmpty; i++)
        {
            Key* key = At(body, keys, i);
            if (key->IsLongText)
            {
                ReadOnlySpan<byte> spelling = key->Text;
                BinaryPrimitives.WriteInt32LittleEndian(text, spelling.Length);
                spelling.CopyTo(text[sizeof(int)..]);
                text = text[(sizeof(int) + spelling.Length)..];
                *key = new Key(key->Low, (ulong)Key.LongTextTag << Key.TagShift);
            }
        }
    }

    /// <summary>Release 0.1.0 stored the addresses, so no long key may be left as it was read.</summary>
    private static bool TryMoveTextIn(byte* body, KeyPlaces keys, ReadOnlySpan<byte> text, TextArena longKeys)
    {
        for (int i = 0; i < keys.Count; i++)
        {
            Key* key = At(body, keys, i);
            if (key->IsLongText)
            {
                if (!BinaryPrimitives.TryReadInt32LittleEndian(text, out int length) || (uint)length > text.Length - sizeof(int))
                {
                    return false;
                }

                *key = Key.FromText(text.Slice(sizeof(int), length), longKeys);
                text = text[(sizeof(int) + length)..];
            }
        }

        return text.IsEmpty;
    }

    private static Key* At(byte* body, KeyPlaces keys, int index)
    {
        Debug.Assert((uint)index < (uint)keys.Count);
        return (Key*)(body + keys.Offset + (index * keys.Stride));
    }
}
