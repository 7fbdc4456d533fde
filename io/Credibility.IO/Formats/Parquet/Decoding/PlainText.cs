using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using System.Text.Unicode;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Makes keys straight from a page of text, in which each value follows its length.</summary>
internal static unsafe class PlainText
{
    private const int ShownBytes = 40;
    private const int FirstLengthBeyondAscii = 128;
    private const int StepBytes = 4096;

    /// <summary>Returns whether a key is empty, and so missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Read(ref PageBytes page, Span<Key> keys, TextArena arena)
    {
        PageBytes bytes = page;
        bool anyEmpty = false;
        fixed (Key* first = keys)
        {
            int length = bytes.Length >= sizeof(int) ? Unsafe.ReadUnaligned<int>(bytes.Next) : 0;
            int done = length switch
            {
                > 0 and <= Key.InlineBytes => ReadShort(bytes, length, first, keys.Length),
                > Key.InlineBytes and < FirstLengthBeyondAscii => ReadLong(bytes, length, first, keys.Length, arena),
                _ => 0,
            };
            Debug.Assert(done >= 0 && done <= keys.Length);
            bytes.Take(done * (sizeof(int) + (long)length));
            for (int i = done; i < keys.Length; i++)
            {
                PageBytes text = bytes.TakeCounted();
                ParquetLimits.CheckKey(text.Length);
                anyEmpty |= text.Length == 0;
                Key.FromText(text.Next, text.Length, arena, first + i);
            }
        }

        // Short lengths pass for ASCII too, so one sweep over the page clears most text.
        if (!Ascii.IsValid(page.Span[..^bytes.Length]))
        {
            RequireUtf8(keys);
        }

        page = bytes;
        return anyEmpty;
    }

    /// <summary>The format demands it of text, and other programs would refuse results with such keys.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RequireUtf8(ReadOnlySpan<Key> keys)
    {
        const ulong HighBits = 0x8080_8080_8080_8080;
        foreach (ref readonly Key key in keys)
        {
            bool isShortAscii = !key.IsLongText && ((key.Low | key.High) & HighBits) == 0;
            if (!isShortAscii && !Utf8.IsValid(key.Text))
            {
                string shown = Encoding.UTF8.GetString(key.Text[..Math.Min(key.Text.Length, ShownBytes)]);
                throw new NotSupportedException($"the text '{shown}' is not in UTF-8, as Parquet requires. Export it in UTF-8");
            }
        }
    }

    /// <summary>
    /// Reads keys while they have one length, as identifiers tend to: no key's address then has to wait for the length before it.
    /// Returns how many.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ReadShort(PageBytes bytes, int length, Key* keys, int count)
    {
        int stride = sizeof(int) + length;
        var mask = Vector128.LessThan(Vector128<byte>.Indices, Vector128.Create((byte)length));
        var tag = Vector128.Create(0, (ulong)length << Key.TagShift).AsByte();
        Key* key = keys;
        Key* end = keys + Math.Min(count, bytes.Length / stride);
        Debug.Assert(end >= keys && (end - keys) * stride <= bytes.Length, "The last load ends in the page's padding at most.");
        for (byte* next = bytes.Next; key < end; next += stride, key++)
        {
            if (Unsafe.ReadUnaligned<int>(next) != length)
            {
                break;
            }

            ((Vector128.Load(next + sizeof(int)) & mask) | tag).Store((byte*)key);
        }

        return (int)(key - keys);
    }

    /// <summary>The same for long keys. An arena holds them just as a page does, so many are copied at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ReadLong(PageBytes bytes, int length, Key* keys, int count, TextArena arena)
    {
        int stride = sizeof(int) + length, wanted = Math.Min(count, bytes.Length / stride), done = 0;
        Debug.Assert(length > Key.InlineBytes && stride <= StepBytes);
        while (done < wanted)
        {
            byte* next = bytes.Next + ((nint)done * stride);
            int most = Math.Min(wanted - done, StepBytes / stride), equal = 0;
            while (equal < most && Unsafe.ReadUnaligned<int>(next + (equal * stride)) == length)
            {
                equal++;
            }

            byte* stored = arena.StoreCounted(new ReadOnlySpan<byte>(next, equal * stride));
            for (int i = 0; i < equal; i++, next += stride, stored += stride)
            {
                keys[done++] = Key.OfStored(new ReadOnlySpan<byte>(next + sizeof(int), length), stored);
            }

            if (equal < most)
            {
                break;
            }
        }

        return done;
    }
}
