using System.Buffers.Binary;
using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet;

/// <summary>The arithmetic of Parquet's decimals and timestamps.</summary>
internal static unsafe class StoredValues
{
    /// <summary>Room for any decimal that Arrow can write: 76 digits, a sign, and a point or an exponent.</summary>
    public const int DecimalBytes = 96;

    public const int LargestScale = 76;
    public const long SecondsPerDay = 86_400;

    private const long LargestExactInteger = 1L << 53;
    private const int JulianDayOf1970 = 2_440_588;
    private const int WidestDecimal = 32;

    private static ReadOnlySpan<double> ExactPowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    public static ReadOnlySpan<byte> Bytes(this ByteArray value)
    {
        Debug.Assert(value.Length == 0 || (value.Length > 0 && value.Pointer != 0));
        return new((void*)value.Pointer, value.Length);
    }

    public static ReadOnlySpan<byte> Bytes(this FixedLenByteArray value, int length)
    {
        Debug.Assert(length > 0 && value.Pointer != 0);
        return new((void*)value.Pointer, length);
    }

    /// <summary>The double nearest to the decimal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToDouble(long unscaled, int scale) =>
        unscaled is >= -LargestExactInteger and <= LargestExactInteger && scale < ExactPowersOfTen.Length
            ? unscaled / ExactPowersOfTen[scale] // Both are exact, so the quotient is rounded once.
            : Parse(unscaled, scale);

    /// <summary>The same for big-endian two's complement.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double ToDouble(ReadOnlySpan<byte> unscaled, int scale)
    {
        if (TryRead(unscaled, out long narrow))
        {
            return ToDouble(narrow, scale);
        }

        return TryRead(unscaled, out Int128 wide) ? Parse(wide, scale) : Parse(Widest(unscaled), scale);
    }

    /// <summary>Spells a decimal without trailing zeros, so that files of different scales agree.</summary>
    public static int FormatDecimal<T>(T unscaled, int scale, Span<byte> text)
        where T : IBinaryInteger<T>
    {
        Span<char> digits = stackalloc char[DecimalBytes];
        Span<char> format = ['D', (char)('0' + ((scale + 1) / 10)), (char)('0' + ((scale + 1) % 10))];
        unscaled.TryFormat(digits, out int length, format, CultureInfo.InvariantCulture);
        int whole = System.Text.Encoding.ASCII.GetBytes(digits[..(length - scale)], text);
        text[whole] = (byte)'.';
        int fraction = System.Text.Encoding.ASCII.GetBytes(digits[whole..length].TrimEnd('0'), text[(whole + 1)..]);
        return fraction == 0 ? whole : whole + 1 + fraction;
    }

    public static int FormatDecimal(ReadOnlySpan<byte> unscaled, int scale, Span<byte> text) =>
        TryRead(unscaled, out Int128 wide) ? FormatDecimal(wide, scale, text) : FormatDecimal(Widest(unscaled), scale, text);

    /// <summary>How many of 10^-<paramref name="scale"/> seconds make a day.</summary>
    public static long PerDay(int scale) => SecondsPerDay * (long)ExactPowersOfTen[scale];

    public static Int128 ToInt128(this FixedLenByteArray value) => BinaryPrimitives.ReadInt128LittleEndian(value.Bytes(16));

    /// <summary>The day from 1970 and the nanosecond in it, of a count of 10^-<paramref name="scale"/> seconds.</summary>
    public static (long Day, long Nanosecond) Instant(long count, int scale)
    {
        long perDay = PerDay(scale);
        (long day, long rest) = Math.DivRem(count, perDay);
        long unit = (long)ExactPowersOfTen[9 - scale];
        return rest < 0 ? (day - 1, (rest + perDay) * unit) : (day, rest * unit);
    }

    /// <summary>The same of the legacy timestamp: nanoseconds, then a Julian day.</summary>
    public static (long Day, long Nanosecond) Instant(Int96 value)
    {
        var bytes = new ReadOnlySpan<byte>(&value, sizeof(Int96));
        long nanoseconds = BinaryPrimitives.ReadInt64LittleEndian(bytes);
        long days = (long)BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]) - JulianDayOf1970;
        if (days < -JulianDayOf1970)
        {
            // Spark counts in microseconds that overflow in the far future, and overflowing again undoes that.
            return Instant(unchecked((days * SecondsPerDay * 1_000_000) + (nanoseconds / 1000)), 6);
        }

        (long day, long nanosecond) = Instant(nanoseconds, 9);
        return (day + days, nanosecond);
    }

    private static bool TryRead<T>(ReadOnlySpan<byte> bytes, out T value)
        where T : IBinaryInteger<T> => T.TryReadBigEndian(bytes, isUnsigned: false, out value);

    private static BigInteger Widest(ReadOnlySpan<byte> bytes)
    {
        ParquetLimits.CheckKey(bytes.Length);
        var value = new BigInteger(bytes, isUnsigned: false, isBigEndian: true);
        return value.GetByteCount() <= WidestDecimal ? value : throw new InvalidDataException("a decimal has over 76 digits");
    }

    private static double Parse<T>(T unscaled, int scale)
        where T : ISpanFormattable
    {
        Span<char> text = stackalloc char[DecimalBytes];
        text.TryWrite(CultureInfo.InvariantCulture, $"{unscaled}e-{scale}", out int length);
        return double.Parse(text[..length], NumberStyles.Float, CultureInfo.InvariantCulture);
    }
}
