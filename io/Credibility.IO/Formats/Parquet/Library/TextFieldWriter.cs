using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Tables;
using Parquet;

namespace Credibility.IO.Formats.Parquet.Library;

/// <summary>Hands text keys over as slices of one pooled buffer. Parquet.Net takes only UTF-16 as text.</summary>
internal sealed class TextFieldWriter(KeyOutput column) : FieldWriter<ReadOnlyMemory<char>>(column)
{
    // The library makes one page of a row group's column, and holds several copies of it.
    private const int MaxTextBytes = 1280 << 10;

    // In UTF-8, the first bytes of U+E000 and of U+10000.
    private const byte AfterSurrogates = 0xEE;
    private const byte FourByteStart = 0xF0;

    private readonly Key[] _keys = column.Values;
    private char[] _chars = [];

    public override bool FitsOneGroup(int first, int rows)
    {
        ReadOnlySpan<Key> keys = _keys.AsSpan(first, rows);
        return TextBytes(keys) <= MaxTextBytes && (!AnySurrogates(keys) || BoundsHoldInUtf16(keys));
    }

    public override void Write(ParquetRowGroupWriter group, int first, int rows)
    {
        _chars = ArrayPool<char>.Shared.Rent(checked((int)TextBytes(_keys.AsSpan(first, rows))));
        base.Write(group, first, rows);
        ArrayPool<char>.Shared.Return(_chars);
        _chars = [];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int Convert(int first, Span<ReadOnlyMemory<char>> values, Span<int> levels)
    {
        ReadOnlySpan<Key> keys = _keys.AsSpan(first, levels.Length);
        int present = 0;
        int used = 0;
        for (int row = 0; row < keys.Length; row++)
        {
            int length = Encoding.UTF8.GetChars(keys[row].Text, _chars.AsSpan(used));
            values[present] = _chars.AsMemory(used, length);
            used += length;
            levels[row] = Field.IsNullable && keys[row].IsMissing ? 0 : 1;
            present += levels[row];
        }

        return present;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long TextBytes(ReadOnlySpan<Key> keys)
    {
        long bytes = 0;
        foreach (ref readonly Key key in keys)
        {
            bytes += key.Text.Length;
        }

        return bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AnySurrogates(ReadOnlySpan<Key> keys)
    {
        foreach (ref readonly Key key in keys)
        {
            if (key.Text.ContainsAnyInRange(FourByteStart, byte.MaxValue))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The library states a row group's min and max in the order of UTF-16, and readers skip row groups in the order of UTF-8.
    /// Where the two differ, a query for a key would miss its row.
    /// </summary>
    private static bool BoundsHoldInUtf16(ReadOnlySpan<Key> keys)
    {
        Key min = default;
        Key max = default;
        foreach (Key key in keys)
        {
            if (!key.IsMissing && (min.IsMissing || key.Text.SequenceCompareTo(min.Text) < 0))
            {
                min = key;
            }

            if (key.Text.SequenceCompareTo(max.Text) > 0)
            {
                max = key;
            }
        }

        foreach (Key key in keys)
        {
            if (OrdersDisagree(key.Text, min.Text) || OrdersDisagree(key.Text, max.Text))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>UTF-16 puts the characters from U+10000 before those from U+E000, and agrees with UTF-8 on all others.</summary>
    private static bool OrdersDisagree(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        int shared = left.CommonPrefixLength(right);
        if (shared == left.Length || shared == right.Length)
        {
            return false;
        }

        return Math.Min(left[shared], right[shared]) is >= AfterSurrogates and < FourByteStart
            && Math.Max(left[shared], right[shared]) >= FourByteStart;
    }
}
