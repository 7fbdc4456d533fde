using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// A risk's key of 32 hexadecimal digits, such as a UUID or an MD5 digest, packed into its <see cref="Record"/>, so that finding
/// the risk follows no pointer. The leaf holds 15 of the 16 bytes and, as its tag, how they were spelt. Only the records of a
/// <see cref="RiskTable"/>, and those on their way to one, have this form: frames and finished pages have the text.
/// </summary>
internal static unsafe class HexKey
{
    /// <summary>What the text of one takes in an arena, at most.</summary>
    public const int StoredBytes = sizeof(int) + UuidLength;

    private const int Digits = 32;
    private const int UuidLength = 36;
    private const int FirstTag = Key.LongTextTag + 1;
    private const int Dashed = 1;
    private const int Capitals = 2;
    private const int LastByte = 15;

    private static Vector128<byte> SmallDigits => Vector128.Create("0123456789abcdef"u8);

    private static Vector128<byte> CapitalDigits => Vector128.Create("0123456789ABCDEF"u8);

    [MethodImpl(Simd.Inline)]
    public static bool IsPacked(in Key leaf) => leaf.Tag >= FirstTag;

    /// <summary>Gives the record the key in packed form, if it has one. <paramref name="key"/> is long text.</summary>
    [MethodImpl(Simd.Inline)]
    public static bool TryPack(Key key, Record* record)
    {
        Debug.Assert(key.IsLongText);
        byte* text = key.Stored + sizeof(int);
        int length = Unsafe.ReadUnaligned<int>(key.Stored), spelling = 0;
        Vector128<byte> first, second;
        if (length == UuidLength && text[8] == '-' && text[13] == '-' && text[18] == '-' && text[23] == '-')
        {
            first = Vector128.Create(Unsafe.ReadUnaligned<ulong>(text), AroundDash(text + 9)).AsByte();
            second = Vector128.Create(AroundDash(text + 19), Unsafe.ReadUnaligned<ulong>(text + 28)).AsByte();
            spelling = Dashed;
        }
        else if (length == Digits)
        {
            first = Vector128.Load(text);
            second = Vector128.Load(text + (Digits / 2));
        }
        else
        {
            return false;
        }

        // Any byte gives some value, so the test is that the values spell the text again.
        Vector128<byte> firstValues = Values(first), secondValues = Values(second);
        if (!Spells(SmallDigits, firstValues, first, secondValues, second))
        {
            if (!Spells(CapitalDigits, firstValues, first, secondValues, second))
            {
                return false;
            }

            spelling |= Capitals;
        }

        var bytes = Vector128.Narrow(Pairs(firstValues), Pairs(secondValues));
        record->LeafEnd = bytes[LastByte];
        bytes.WithElement(LastByte, (byte)(FirstTag + spelling)).Store((byte*)&record->Leaf);
        return true;
    }

    /// <summary>The record's key as the input spelt it. The text of a packed one goes to the arena.</summary>
    [MethodImpl(Simd.Inline)]
    public static Key Unpack(Record* record, TextArena arena) => IsPacked(record->Leaf) ? Spell(record, arena) : record->Leaf;

    /// <summary>Packs the keys that can be, in records that have them as text.</summary>
    [MethodImpl(Simd.Hot)]
    public static void PackAll(RecordSpan records)
    {
        for (int i = 0; i < records.Count; i++)
        {
            Record* record = records[i];
            if (!record->Leaf.IsLongText || !TryPack(record->Leaf, record))
            {
                record->LeafEnd = 0;
            }
        }
    }

    /// <summary>The reverse. Returns whether any key was packed.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool UnpackAll(RecordSpan records, TextArena arena)
    {
        bool anyPacked = false;
        for (int i = 0; i < records.Count; i++)
        {
            Record* record = records[i];
            if (IsPacked(record->Leaf))
            {
                record->Leaf = Spell(record, arena);
                record->LeafEnd = 0;
                anyPacked = true;
            }
        }

        return anyPacked;
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private static Key Spell(Record* record, TextArena arena)
    {
        int spelling = record->Leaf.Tag - FirstTag;
        Debug.Assert(spelling is >= 0 and <= (Dashed | Capitals));
        Vector128<byte> alphabet = (spelling & Capitals) == 0 ? SmallDigits : CapitalDigits;
        Vector128<byte> bytes = Vector128.Load((byte*)&record->Leaf).WithElement(LastByte, (byte)record->LeafEnd);
        Vector128<byte> first = Vector128.ShuffleNative(alphabet, Halves(Vector128.WidenLower(bytes)));
        Vector128<byte> second = Vector128.ShuffleNative(alphabet, Halves(Vector128.WidenUpper(bytes)));
        byte* text = stackalloc byte[UuidLength];
        if ((spelling & Dashed) == 0)
        {
            first.Store(text);
            second.Store(text + (Digits / 2));
            return Key.FromText(new ReadOnlySpan<byte>(text, Digits), arena);
        }

        Unsafe.WriteUnaligned(text, first.AsUInt64()[0]);
        Unsafe.WriteUnaligned(text + 9, first.AsUInt32()[2]);
        Unsafe.WriteUnaligned(text + 14, first.AsUInt32()[3]);
        Unsafe.WriteUnaligned(text + 19, second.AsUInt32()[0]);
        Unsafe.WriteUnaligned(text + 24, second.AsUInt32()[1]);
        Unsafe.WriteUnaligned(text + 28, second.AsUInt64()[1]);
        text[8] = text[13] = text[18] = text[23] = (byte)'-';
        return Key.FromText(new ReadOnlySpan<byte>(text, UuidLength), arena);
    }

    /// <summary>Four digits, and the four after the byte that follows them.</summary>
    [MethodImpl(Simd.Inline)]
    private static ulong AroundDash(byte* text) =>
        Unsafe.ReadUnaligned<uint>(text) | ((ulong)Unsafe.ReadUnaligned<uint>(text + 5) << 32);

    /// <summary>The low four bits of a letter are nine less than its value.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector128<byte> Values(Vector128<byte> digits)
    {
        Vector128<byte> isLetter = Vector128.GreaterThan(digits.AsSByte(), Vector128.Create((sbyte)'9')).AsByte();
        return (digits + (isLetter & Vector128.Create((byte)9))) & Vector128.Create((byte)0x0F);
    }

    [MethodImpl(Simd.Inline)]
    private static bool Spells(
        Vector128<byte> alphabet, Vector128<byte> firstValues, Vector128<byte> first, Vector128<byte> secondValues,
        Vector128<byte> second)
    {
        Vector128<byte> firstWrong = Vector128.ShuffleNative(alphabet, firstValues) ^ first;
        Vector128<byte> secondWrong = Vector128.ShuffleNative(alphabet, secondValues) ^ second;
        return (firstWrong | secondWrong) == Vector128<byte>.Zero;
    }

    /// <summary>Two digits in each low byte, the earlier on top, so that packed keys sort as their text does.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector128<ushort> Pairs(Vector128<byte> values) => (values.AsUInt16() << 4) | (values.AsUInt16() >>> 8);

    [MethodImpl(Simd.Inline)]
    private static Vector128<byte> Halves(Vector128<ushort> pairs) =>
        ((pairs >>> 4) | (pairs << 8)).AsByte() & Vector128.Create((byte)0x0F);
}
