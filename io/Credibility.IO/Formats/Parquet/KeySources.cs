using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Formats.Parquet.Times;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Reads a column of any flat type as text keys, with one spelling for each value.</summary>
internal static unsafe class KeySources
{
    private delegate int Spelling<T>(T value, Span<byte> text);

    public static ColumnSource<Key> AsText(SourceFactory sources, ParquetColumn column)
    {
        ColumnSource<Key> Spelt<T>(Spelling<T> spell)
            where T : unmanaged => sources.Open<T, Key>(column, (stored, keys, arena) => FormatEach(stored, keys, arena, spell));

        (int scale, int length, KeyType type) = (column.Scale, column.Length, column.KeyType);
        return (column.Physical, column.Meaning) switch
        {
            (PhysicalType.ByteArray, Meaning.Text) => sources.Open<ByteArray, Key>(column, FromText),
            (PhysicalType.Boolean, _) => Spelt<bool>((value, text) => Copy(value ? "true"u8 : "false"u8, text)),
            (PhysicalType.Int32, Meaning.Decimal) => Spelt<int>((value, text) => StoredValues.FormatDecimal(value, scale, text)),
            (PhysicalType.Int64, Meaning.Decimal) => Spelt<long>((value, text) => StoredValues.FormatDecimal(value, scale, text)),
            (PhysicalType.Int32, Meaning.Time) => Spelt<int>((value, text) => FormatTime(value, scale, text)),
            (PhysicalType.Int64, Meaning.Time) => Spelt<long>((value, text) => FormatTime(value, scale, text)),
            (PhysicalType.Int64, Meaning.Timestamp) => Spelt<long>(sources.Clock(column).Format),
            (PhysicalType.Int96, _) => Spelt<Int96>(sources.Clock(column).Format),
            (_, Meaning.Period) => Spelt<long>(column.Period!.Format),
            (_, Meaning.Duration) => Spelt<long>((value, text) => FormatFloat(Durations.Days(value, scale), text)),
            (_, Meaning.Interval) => Spelt<FixedLenByteArray>(Durations.Format),
            (_, Meaning.Int128) => Spelt<FixedLenByteArray>((value, text) => Format(value.ToInt128(), text)),
            (_, Meaning.UInt128) => Spelt<FixedLenByteArray>((value, text) => Format((UInt128)value.ToInt128(), text)),
            (PhysicalType.Int32, Meaning.Unsigned) =>
                Spelt<int>((value, text) => KeyText.Format(Key.FromInteger((uint)value), type, text)),
            (PhysicalType.Int32, _) => Spelt<int>((value, text) => KeyText.Format(Key.FromInteger(value), type, text)),
            (PhysicalType.Int64, _) => Spelt<long>((value, text) => KeyText.Format(Key.FromInteger(value), type, text)),
            (PhysicalType.Float, _) => Spelt<float>(FormatFloat),
            (PhysicalType.Double, _) => Spelt<double>(FormatFloat),
            (PhysicalType.ByteArray, Meaning.Decimal) =>
                Spelt<ByteArray>((value, text) => StoredValues.FormatDecimal(value.Bytes(), scale, text)),
            (PhysicalType.ByteArray, _) => sources.Open<ByteArray, Key>(column, FromBytes),
            (_, Meaning.Decimal) =>
                Spelt<FixedLenByteArray>((value, text) => StoredValues.FormatDecimal(value.Bytes(length), scale, text)),
            (_, Meaning.Half) =>
                Spelt<FixedLenByteArray>((value, text) => FormatFloat(MemoryMarshal.Read<Half>(value.Bytes(length)), text)),
            (_, Meaning.Uuid) =>
                Spelt<FixedLenByteArray>((value, text) => Format(new Guid(value.Bytes(length), bigEndian: true), text)),
            _ => sources.Open<FixedLenByteArray, Key>(column, (stored, keys, arena) =>
            {
                for (int i = 0; i < stored.Length; i++)
                {
                    keys[i] = FromBytes(stored[i].Bytes(length), arena);
                }
            }),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FromText(ReadOnlySpan<ByteArray> stored, Span<Key> keys, TextArena arena)
    {
        fixed (Key* first = keys[..stored.Length])
        {
            for (int i = 0; i < stored.Length; i++)
            {
                ParquetLimits.CheckKey(stored[i].Length);
                Key.FromText((byte*)stored[i].Pointer, stored[i].Length, arena, first + i);
            }
        }

        PlainText.RequireUtf8(keys[..stored.Length]);
    }

    private static void FromBytes(ReadOnlySpan<ByteArray> stored, Span<Key> keys, TextArena arena)
    {
        for (int i = 0; i < stored.Length; i++)
        {
            keys[i] = FromBytes(stored[i].Bytes(), arena);
        }
    }

    /// <summary>Older writers do not mark text as text. Bytes that cannot be text are spelt in hexadecimal.</summary>
    private static Key FromBytes(ReadOnlySpan<byte> bytes, TextArena arena)
    {
        ParquetLimits.CheckKey(bytes.Length);
        if (Utf8.IsValid(bytes))
        {
            return Key.FromText(bytes, arena);
        }

        int length = 2 + (2 * bytes.Length);
        Span<byte> text = length <= 256 ? stackalloc byte[length] : new byte[length];
        Convert.TryToHexStringLower(bytes, text[Copy("0x"u8, text)..], out _);
        return Key.FromText(text, arena);
    }

    private static void FormatEach<T>(ReadOnlySpan<T> stored, Span<Key> keys, TextArena arena, Spelling<T> spell)
    {
        Span<byte> text = stackalloc byte[StoredValues.DecimalBytes];
        for (int i = 0; i < stored.Length; i++)
        {
            keys[i] = Key.FromText(text[..spell(stored[i], text)], arena);
        }
    }

    /// <summary>pandas turns integers with gaps into floats with NaN: these are spelt as the integers, and as missing.</summary>
    public static int FormatFloat<T>(T value, Span<byte> text)
        where T : IFloatingPointIeee754<T>, IUtf8SpanFormattable =>
        T.IsNaN(value) ? 0
        : T.IsInteger(value) && double.CreateTruncating(T.Abs(value)) < long.MaxValue ? Format(long.CreateTruncating(value), text)
        : Format(value, text);

    public static int FormatInstant((long Day, long Nanosecond) instant, Span<byte> text)
    {
        int length = KeyText.Format(Key.FromInteger(instant.Day), KeyType.Date, text);
        text[length++] = (byte)' ';
        return length + FormatTime(instant.Nanosecond, 9, text[length..]);
    }

    private static int FormatTime(long count, int scale, Span<byte> text)
    {
        (long day, long nanosecond) = StoredValues.Instant(count, scale);
        (long second, long fraction) = Math.DivRem(nanosecond, 1_000_000_000);
        long hour = (day * 24) + (second / 3600);
        (long minute, second) = Math.DivRem(second % 3600, 60);
        Utf8.TryWrite(text, CultureInfo.InvariantCulture, $"{hour:D2}:{minute:D2}:{second:D2}.{fraction:D9}", out int length);
        return text[..length].TrimEnd((byte)'0').TrimEnd((byte)'.').Length;
    }

    private static int Format<T>(T value, Span<byte> text)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        return length;
    }

    private static int Copy(ReadOnlySpan<byte> source, Span<byte> text)
    {
        source.CopyTo(text);
        return source.Length;
    }
}
