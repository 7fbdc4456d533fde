using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>The order in which people expect to find keys.</summary>
internal static class KeyOrder
{
    /// <summary>
    /// A total order in which only the same key ties. Missing keys come first, and integers and dates go by value.
    /// Text that spells a decimal number comes before other text and goes by value; all else is settled by the bytes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Compare(in Key left, in Key right, KeyType type)
    {
        if (left.Low == right.Low && left.High == right.High)
        {
            return 0;
        }

        if (left.IsMissing || right.IsMissing)
        {
            return left.IsMissing ? -1 : 1;
        }

        if (type != KeyType.Text)
        {
            return type == KeyType.UInt64 ? left.Low.CompareTo(right.Low) : left.Integer.CompareTo(right.Integer);
        }

        return IsShortWord(left) && IsShortWord(right) ? CompareInPlace(left, right) : CompareText(left.Text, right.Text);
    }

    // Signs, the point and the digits all lie at or below '9'.
    private static bool IsShortWord(in Key key) => !key.IsLongText && (byte)key.Low > '9';

    // The padding is zeros and the length comes last, so the 16 bytes sort as the text does.
    private static int CompareInPlace(in Key left, in Key right) => left.Low != right.Low
        ? BinaryPrimitives.ReverseEndianness(left.Low).CompareTo(BinaryPrimitives.ReverseEndianness(right.Low))
        : BinaryPrimitives.ReverseEndianness(left.High).CompareTo(BinaryPrimitives.ReverseEndianness(right.High));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CompareText(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        bool leftIsNumber = DecimalText.TryRead(left, out DecimalText leftNumber);
        if (leftIsNumber != DecimalText.TryRead(right, out DecimalText rightNumber))
        {
            return leftIsNumber ? -1 : 1;
        }

        int order = leftIsNumber ? leftNumber.CompareTo(rightNumber) : 0;
        return order != 0 ? order : left.SequenceCompareTo(right);
    }
}
