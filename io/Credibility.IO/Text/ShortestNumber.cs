using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Text;

/// <summary>
/// Spells a double exactly as the runtime does, with the fewest digits that read back, but faster. The digits are chosen as in
/// Schubfach (Giulietti, 2020), for the sizes whose powers of ten are exact in 128 bits. The rest is left to the runtime.
/// </summary>
internal static class ShortestNumber
{
    /// <summary>The room it needs. Bytes beyond the text's end may be overwritten.</summary>
    public const int RoomBytes = 40;

    private const double Smallest = 1e-38, Largest = 1e15;
    private const int MostPlaces = 55;
    private const int FractionBits = 52, ExponentBias = 1075;
    private const ulong HiddenBit = 1UL << FractionBits;
    private const ulong Half = 1UL << 63;
    private const int MostDigits = 17;
    private const ulong TenTo8 = 100_000_000, TenTo16 = TenTo8 * TenTo8;

    /// <summary>More zeros than these after the point, and the number gets an exponent.</summary>
    private const int MostLeadingZeros = 3;

    private static readonly PowerOfTen[] Powers = [.. Enumerable.Range(0, MostPlaces + 1).Select(PowerOfTen.Of)];

    /// <summary>Writes UTF-8 and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Format(double value, Span<byte> room)
    {
        double size = Math.Abs(value);
        if (size is not (>= Smallest and < Largest or 0))
        {
            return FormatSlowly(value, room);
        }

        room[0] = (byte)'-';
        int sign = double.IsNegative(value) ? 1 : 0;
        long whole = double.ConvertToIntegerNative<long>(size);
        if (whole == size)
        {
            whole.TryFormat(room[sign..], out int length, default, CultureInfo.InvariantCulture);
            return sign + length;
        }

        return TryFindDigits(size, out ulong digits, out int places)
            ? sign + Spell(digits, places, room[sign..])
            : FormatSlowly(value, room);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int FormatSlowly(double value, Span<byte> room) =>
        value.TryFormat(room, out int length, default, CultureInfo.InvariantCulture)
            ? length
            : throw new ArgumentException("The number does not fit.", nameof(room));

    /// <summary>Finds 16 or 17 digits with as many trailing zeros as can be. Fails for a power of two, and for a tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryFindDigits(double size, out ulong digits, out int places)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(size);
        ulong significand = (bits & (HiddenBit - 1)) | HiddenBit;
        int exponent = (int)(bits >> FractionBits) - ExponentBias;

        // With so many decimal places, neighbouring doubles lie 1 to 10 units apart. The fraction is log10(2).
        places = -((exponent * 315_653) >> 20);
        ref readonly PowerOfTen power = ref Powers[places];
        int shift = exponent + power.Exponent - 1;
        Debug.Assert(shift is >= 0 and <= 3);

        // All between the midpoints to the neighbours reads back. At these sizes neither midpoint is a whole number of units.
        ulong below = power.Times(((2 * significand) - 1) << shift, out _);
        ulong above = power.Times(((2 * significand) + 1) << shift, out _);
        ulong units = power.Times((2 * significand) << shift, out ulong fraction);
        ulong tens = above / 10 * 10;
        ulong nearest = units + (fraction >> 63);

        // A branch here could not be predicted.
        ulong tensReadBack = (ulong)((long)(below - tens) >> 63);
        digits = nearest + ((tens - nearest) & tensReadBack);
        return significand != HiddenBit && fraction != Half;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Spell(ulong digits, int places, Span<byte> room)
    {
        int lacking = digits < TenTo16 ? 1 : 0;
        digits *= (ulong)(1 + (9 * lacking));
        int beforePoint = MostDigits - lacking - places;

        ulong upper = digits / TenTo8, leading = digits / TenTo16;
        byte first = (byte)('0' + leading);
        Vector128<byte> rest =
            Vector128.Create(EightDigits(upper - (leading * TenTo8)), EightDigits(digits - (upper * TenTo8))).AsByte();
        uint notZero = (~Vector128.Equals(rest, Vector128<byte>.Zero)).ExtractMostSignificantBits();
        int count = 1 + BitOperations.Log2((notZero << 1) | 1);
        rest |= Vector128.Create((byte)'0');

        if (beforePoint > 0)
        {
            Debug.Assert(count > beforePoint, "A whole number does not come here.");
            room[0] = first;
            rest.CopyTo(room[1..]);
            room[beforePoint] = (byte)'.';
            Vector128<byte> afterPoint = Vector128<byte>.Indices + Vector128.Create((byte)(beforePoint - 1));
            Vector128.ShuffleNative(rest, afterPoint).CopyTo(room[(beforePoint + 1)..]);
            return count + 1;
        }

        if (-beforePoint <= MostLeadingZeros)
        {
            MemoryMarshal.Write(room, MemoryMarshal.Read<ulong>("0.000000"u8));
            int start = 2 - beforePoint;
            room[start] = first;
            rest.CopyTo(room[(start + 1)..]);
            return start + count;
        }

        room[0] = first;
        room[1] = (byte)'.';
        rest.CopyTo(room[2..]);
        int end = count == 1 ? 1 : count + 1;
        (uint tens, uint ones) = Math.DivRem((uint)(1 - beforePoint), 10);
        room[end] = (byte)'E';
        room[end + 1] = (byte)'-';
        room[end + 2] = (byte)('0' + tens);
        room[end + 3] = (byte)('0' + ones);
        return end + 4;
    }

    /// <summary>A digit in each byte, the first in the lowest. Each step halves all the groups with one multiplication.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong EightDigits(ulong number)
    {
        Debug.Assert(number < TenTo8);
        ulong myriads = (uint)number / 10_000;
        ulong fours = myriads | ((number - (myriads * 10_000)) << 32);
        ulong hundreds = ((fours * 5243) >> 19) & 0x0000_007F_0000_007F;
        ulong twos = hundreds | ((fours - (hundreds * 100)) << 16);
        ulong tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
        return tens | ((twos - (tens * 10)) << 8);
    }

    /// <summary>Exactly a fraction of 128 bits, from a half to 1, times two to the exponent.</summary>
    private readonly record struct PowerOfTen(ulong High, ulong Low, int Exponent)
    {
        public static PowerOfTen Of(int places)
        {
            UInt128 fives = 1;
            for (int place = 0; place < places; place++)
            {
                fives = checked(fives * 5);
            }

            int spare = (int)UInt128.LeadingZeroCount(fives);
            fives <<= spare;
            return new PowerOfTen((ulong)(fives >> 64), (ulong)fives, places + 128 - spare);
        }

        /// <summary>The whole part of a number times the fraction, and the first 64 bits of the remainder.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Times(ulong number, out ulong remainder)
        {
            ulong whole = Math.BigMul(number, High, out ulong middle);
            remainder = middle + Math.BigMul(number, Low, out _);
            return whole + (remainder < middle ? 1UL : 0UL);
        }
    }
}
