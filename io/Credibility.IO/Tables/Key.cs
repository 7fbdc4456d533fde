using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Tables;

/// <summary>
/// One value of a key column in 16 bytes, so that keys are compared and copied without following a pointer.
/// The last byte tells the form: 0 is missing; 1 to 15 is UTF-8 text of that length, held in place and padded with
/// zeros; <see cref="IntegerTag"/> is an integer in <see cref="Low"/>; <see cref="LongTextTag"/> is longer text,
/// with its hash in <see cref="Low"/> and the address of its length and bytes, in a <see cref="TextArena"/>, in the rest.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct Key(ulong low, ulong high)
{
    public const int InlineBytes = 15;
    public const int IntegerTag = 16;
    public const int LongTextTag = 17;
    public const int TagShift = 56;

    public readonly ulong Low = low;
    public readonly ulong High = high;

    private const ulong AddressMask = (1UL << TagShift) - 1;
    private const int SmallestMemoryPage = 4096;

    public int Tag => (int)(High >> TagShift);

    public bool IsMissing => High == 0;

    public bool IsLongText => Tag == LongTextTag;

    public long Integer => (long)Low;

    /// <summary>The bytes of a text key. Short text lies in the key itself, so the key must outlive the span.</summary>
    [UnscopedRef]
    public ReadOnlySpan<byte> Text
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert(!IsLongText || PointsAtLongText, "A long key has outlived its text.");
            return IsLongText
                ? new ReadOnlySpan<byte>(Stored + sizeof(int), Unsafe.ReadUnaligned<int>(Stored))
                : MemoryMarshal.AsBytes(new ReadOnlySpan<Key>(in this))[..Tag];
        }
    }

    /// <summary>Where long text lies, behind its length. For any other key it is no address.</summary>
    public byte* Stored => (byte*)(High & AddressMask);

    private bool PointsAtLongText => IsLongText && Stored != null && Unsafe.ReadUnaligned<int>(Stored) > InlineBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Key FromInteger(long value) => new((ulong)value, (ulong)IntegerTag << TagShift);

    /// <summary>Empty text is a missing key. Long text is copied to the arena.</summary>
    public static Key FromText(ReadOnlySpan<byte> text, TextArena arena)
    {
        if (text.Length > InlineBytes)
        {
            return OfStored(text, arena.Store(text));
        }

        Key key = default;
        text.CopyTo(new Span<byte>(&key, InlineBytes));
        return new Key(key.Low, key.High | ((ulong)text.Length << TagShift));
    }

    /// <summary>Long text of which an arena has a copy already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Key OfStored(ReadOnlySpan<byte> text, byte* stored) => LongText(TextHash.Of(text), stored);

    /// <summary>From text in native memory, in one masked load where that cannot cross into another page of memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromText(byte* text, int length, TextArena arena, Key* destination)
    {
        Debug.Assert(destination != null && (length == 0 || (length > 0 && text != null)));
        if ((uint)(length - 1) >= InlineBytes || ((nuint)text % SmallestMemoryPage) > (nuint)(SmallestMemoryPage - sizeof(Key)))
        {
            *destination = FromText(new ReadOnlySpan<byte>(text, length), arena);
            return;
        }

        var lengths = Vector128.Create((sbyte)length);
        var bytes = Vector128.Load((sbyte*)text) & Vector128.LessThan(Vector128<sbyte>.Indices, lengths);
        (bytes | (lengths & Vector128.Create(0, 0xFFUL << TagShift).AsSByte())).Store((sbyte*)destination);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Same(in Key left, in Key right) =>
        left.Low == right.Low && (left.High == right.High || (left.IsLongText && SameLongText(left, right)));

    /// <summary>An equal key that stays valid as long as <paramref name="arena"/> does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Key KeptIn(TextArena arena) => IsLongText ? LongText(Low, arena.Store(Text)) : this;

    /// <summary>The same for many. A run of one key shares one copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void KeepAll(Span<Key> keys, TextArena arena)
    {
        (ulong source, Key kept) = (0, default);
        foreach (ref Key key in keys)
        {
            if (key.IsLongText)
            {
                if (key.High != source)
                {
                    source = key.High;
                    kept = key.KeptIn(arena);
                }

                key = kept;
            }
        }
    }

    private static Key LongText(ulong hash, byte* stored) => new(hash, (ulong)stored | ((ulong)LongTextTag << TagShift));

    /// <summary>The hashes agree, so the text nearly always does, and no early exit would pay.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static bool SameLongText(in Key left, in Key right)
    {
        Debug.Assert(left.PointsAtLongText && (!right.IsLongText || right.PointsAtLongText), "Each load takes 16 bytes.");
        byte* one = left.Stored, other = right.Stored;
        if (!right.IsLongText || Unsafe.ReadUnaligned<int>(one) != Unsafe.ReadUnaligned<int>(other))
        {
            return false;
        }

        nint last = sizeof(int) + Unsafe.ReadUnaligned<int>(one) - Vector128<byte>.Count;
        Vector128<byte> difference = Vector128.Load(one + last) ^ Vector128.Load(other + last);
        for (nint place = sizeof(int); place < last; place += Vector128<byte>.Count)
        {
            difference |= Vector128.Load(one + place) ^ Vector128.Load(other + place);
        }

        return difference == Vector128<byte>.Zero;
    }
}
