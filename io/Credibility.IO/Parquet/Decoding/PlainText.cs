using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.IO.Columns;

namespace Credibility.IO.Parquet.Decoding;

/// <summary>Makes keys straight from a page of text, in which each value follows its length.</summary>
internal static unsafe class PlainText
{
    /// <summary>Returns whether a key is empty, and so missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Read(ref PageBytes page, Span<Key> keys, TextArena arena)
    {
        PageBytes bytes = page;
        bool anyEmpty = false;
        fixed (Key* first = keys)
        {
            int done = ReadWhileEquallyLong(bytes, first, keys.Length, out int used);
            bytes.Take(used);
            for (int i = done; i < keys.Length; i++)
            {
                PageBytes text = bytes.TakeCounted();
                ParquetLimits.CheckKey(text.Length);
                anyEmpty |= text.Length == 0;
                Key.FromText(text.Next, text.Length, arena, first + i);
            }
        }

        page = bytes;
        return anyEmpty;
    }

    /// <summary>Identifiers tend to have one length, and then no key's address has to wait for the length before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ReadWhileEquallyLong(PageBytes bytes, Key* keys, int count, out int used)
    {
        int length = bytes.Length >= sizeof(int) ? Unsafe.ReadUnaligned<int>(bytes.Next) : 0;
        if (length is < 1 or > Key.InlineBytes)
        {
            return used = 0;
        }

        int stride = sizeof(int) + length;
        var mask = Vector128.LessThan(Vector128<byte>.Indices, Vector128.Create((byte)length));
        var tag = Vector128.Create(0, (ulong)length << Key.TagShift).AsByte();
        Key* key = keys;
        Key* end = keys + Math.Min(count, bytes.Length / stride);
        for (byte* next = bytes.Next; key < end && Unsafe.ReadUnaligned<int>(next) == length; next += stride, key++)
        {
            ((Vector128.Load(next + sizeof(int)) & mask) | tag).Store((byte*)key);
        }

        used = (int)(key - keys) * stride;
        return (int)(key - keys);
    }
}
