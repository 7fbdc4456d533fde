using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Credibility.IO.Text;

/// <summary>The quick reading of a minus sign, digits and a decimal mark. What it reads is correctly rounded.</summary>
internal static class PlainNumber
{
    /// <summary>As a decimal mark, this matches no byte.</summary>
    public const int NoMark = -1;

    private const int MaxDigits = 19;
    private const int MaxPlaces = 27;
    private const ulong EightZeros = 0x3030_3030_3030_3030;

    private static readonly (ulong Scale, int Exponent)[] Reciprocals = TabulateReciprocals();

    private static readonly double[] ExactPowersOfTen =
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21,
        1e22,
    ];

    /// <summary>False for any other text, and for the few numbers that need more than 64 bits to round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(ReadOnlySpan<byte> text, int mark, out double value)
    {
        value = 0;
        bool negative = text is [(byte)'-', ..];
        int start = negative ? 1 : 0;
        int at = start;
        int places = 0;
        ulong digits = 0;
        AddDigits(text, ref at, ref digits);
        int whole = at - start;
        if ((uint)at < (uint)text.Length && text[at] == mark)
        {
            // A whole part of 0 takes no room among the digits.
            whole = whole == 1 && digits == 0 ? 0 : whole;
            at++;
            places = text.Length - at;
            while (text.Length - at >= 8 && TryEightDigits(BinaryPrimitives.ReadUInt64LittleEndian(text[at..]), out ulong eight))
            {
                digits = (digits * 100_000_000) + eight;
                at += 8;
            }

            AddDigits(text, ref at, ref digits);
        }

        if (at != text.Length || (uint)(whole + places - 1) >= MaxDigits || !TryDivide(digits, places, out value))
        {
            return false;
        }

        value = negative ? -value : value;
        return true;
    }

    /// <summary>Divides by ten to the power of <paramref name="places"/>, if that is quick to do exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryDivide(ulong digits, int places, out double value)
    {
        // Both operands are exact, so the division rounds once (Clinger 1990).
        if (digits <= 1UL << 53 && (uint)places < (uint)ExactPowersOfTen.Length)
        {
            value = (long)digits / ExactPowersOfTen[places];
            return true;
        }

        value = 0;
        if ((uint)(places - 1) >= MaxPlaces || digits == 0)
        {
            return false;
        }

        // The quotient lies between lower and lower + 2. If both round alike, so does all between them.
        (ulong scale, int exponent) = Reciprocals[places];
        int shift = BitOperations.LeadingZeroCount(digits);
        long lower = (long)(Math.BigMul(digits << shift, scale, out _) >> 1);
        value = lower * BitConverter.Int64BitsToDouble((long)(1023 + 65 + exponent - shift) << 52);
        return (double)lower == (double)(lower + 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddDigits(ReadOnlySpan<byte> text, ref int at, ref ulong digits)
    {
        for (; (uint)at < (uint)text.Length; at++)
        {
            uint digit = (uint)(text[at] - '0');
            if (digit > 9)
            {
                break;
            }

            digits = (digits * 10) + digit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryEightDigits(ulong bytes, out ulong value)
    {
        ulong ones = bytes - EightZeros;
        ulong pairs = ((ones * 10) + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
        ulong fours = ((pairs * 100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        value = (uint)((fours * 10_000) + (fours >> 32));
        return ((ones | (bytes + 0x4646_4646_4646_4646)) & 0x8080_8080_8080_8080) == 0;
    }

    /// <summary>Each negative power of ten as 64 bits, rounded down, times a power of two.</summary>
    private static (ulong Scale, int Exponent)[] TabulateReciprocals()
    {
        var table = new (ulong, int)[MaxPlaces + 1];
        ulong fives = 1;
        for (int places = 1; places <= MaxPlaces; places++)
        {
            fives *= 5;
            int bits = 64 + BitOperations.Log2(fives);
            table[places] = ((ulong)((UInt128.One << bits) / fives), -bits - places);
        }

        return table;
    }
}
