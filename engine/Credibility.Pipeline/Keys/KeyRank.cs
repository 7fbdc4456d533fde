using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Pipeline.Keys;

/// <summary>A number for a key that never contradicts <see cref="KeyOrder"/>, though different keys may tie.</summary>
internal static class KeyRank
{
    private const ulong TopBit = 1UL << 63;
    private const int DigitsOfLong = 18;

    /// <summary>The rank among keys whose text starts with the same <paramref name="shared"/> bytes.</summary>
    [MethodImpl(Simd.Inline)]
    public static ulong Of(in Key key, KeyType type, int shared) => type switch
    {
        _ when key.IsMissing => 0,
        KeyType.Text => OfText(key.Text, shared),
        KeyType.UInt64 => key.Low,
        _ => key.Low ^ TopBit,
    };

    /// <summary>Orders two keys that both have this rank. Words need not be read as numbers again.</summary>
    public static int CompareTied(in Key left, in Key right, KeyType type, ulong rank) =>
        type == KeyType.Text && rank >= TopBit ? left.Text.SequenceCompareTo(right.Text) : KeyOrder.Compare(left, right, type);

    /// <summary>Numbers take the lower half by value, and words the upper by their first bytes after the shared ones.</summary>
    [MethodImpl(Simd.Hot)]
    private static ulong OfText(ReadOnlySpan<byte> text, int shared)
    {
        if (text[0] <= '9' && DecimalText.TryRead(text, out _))
        {
            // Adding 0 turns -0 into 0.
            long bits = BitConverter.DoubleToInt64Bits(ValueOf(text) + 0);
            return (ulong)(bits < 0 ? ~bits : bits | long.MinValue) >> 1;
        }

        if (!BinaryPrimitives.TryReadUInt64BigEndian(text[shared..], out ulong head))
        {
            for (int place = shared; place < text.Length; place++)
            {
                head |= (ulong)text[place] << (8 * (sizeof(ulong) - 1 - (place - shared)));
            }
        }

        return TopBit | (head >> 1);
    }

    /// <summary>Plain digits are the usual case, and a long rounds to the same double as its text.</summary>
    [MethodImpl(Simd.Inline)]
    private static double ValueOf(ReadOnlySpan<byte> number)
    {
        if (number.Length > DigitsOfLong || number.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            return double.Parse(number, CultureInfo.InvariantCulture);
        }

        long value = 0;
        foreach (byte digit in number)
        {
            value = (10 * value) + (digit - '0');
        }

        return value;
    }
}
