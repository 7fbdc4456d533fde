using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>What one quick pass shows of some text keys: whether any closer look at them could find something.</summary>
internal struct KeyShapes
{
    private const int KeysAhead = 8;
    private const int MinZeroEnded = 3;

    // Each of these sets has a bit for a length, or for a number of decimals.
    private ulong _digitLengths;
    private ulong _zeroLedLengths;
    private ulong _decimals;
    private LetterPlaces _letters;
    private long _zeroEnded;
    private bool _hasLastDigits;

    public bool HasNullWords { get; private set; }

    public bool HasRounded { get; private set; }

    /// <summary>
    /// Whether there are several numbers of over 15 digits, and all have only zeros after the 15 that Excel keeps.
    /// </summary>
    public readonly bool LacksLastDigits => _zeroEnded >= MinZeroEnded && !_hasLastDigits;

    public readonly bool AllowTwins => _letters.AllowTwins || AllowPaddedTwins || AllowDecimalTwins;

    // 007 needs a shorter twin, so numbers padded to one width have none.
    private readonly bool AllowPaddedTwins =>
        _zeroLedLengths != 0 && BitOperations.TrailingZeroCount(_digitLengths) < BitOperations.Log2(_zeroLedLengths);

    private readonly bool AllowDecimalTwins => BitOperations.PopCount(_decimals) + (_digitLengths == 0 ? 0 : 1) > 1;

    [MethodImpl(Simd.Hot)]
    public static KeyShapes Of(ReadOnlySpan<Key> keys)
    {
        KeyShapes rare = default;
        ulong digitLengths = 0, zeroLedLengths = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            var head = Unsafe.BitCast<Key, Vector128<byte>>(keys[i]);
            int length = keys[i].Tag;
            if (keys[i].IsLongText)
            {
                Cache.PrefetchText(keys[Math.Min(i + KeysAhead, keys.Length - 1)]);
                Debug.Assert(keys[i].Text.Length >= Vector128<byte>.Count, "Long text fills at least one vector.");
                head = Vector128.Create(keys[i].Text);
            }

            // The length of long text, taken from its tag, is beyond the head's 16 bytes, so it never counts as all digits.
            uint digits = Vector128.LessThan(head - Vector128.Create((byte)'0'), Vector128.Create((byte)10))
                .ExtractMostSignificantBits();
            if (digits == (1u << length) - 1)
            {
                digitLengths |= 1UL << length;
                zeroLedLengths |= (head.ToScalar() == '0' ? 1UL : 0) << length;
            }
            else if (digits == 0 || digits == ushort.MaxValue || (Marks(head) & (0 - (digits & 1))) != 0)
            {
                rare.Inspect(keys[i].Text);
            }
        }

        rare._digitLengths |= digitLengths;
        rare._zeroLedLengths |= zeroLedLengths;
        rare._letters = LetterPlaces.Of(keys);
        return rare;
    }

    public void Add(in KeyShapes other)
    {
        _digitLengths |= other._digitLengths;
        _zeroLedLengths |= other._zeroLedLengths;
        _decimals |= other._decimals;
        _letters |= other._letters;
        _zeroEnded += other._zeroEnded;
        _hasLastDigits |= other._hasLastDigits;
        HasNullWords |= other.HasNullWords;
        HasRounded |= other.HasRounded;
    }

    [MethodImpl(Simd.Inline)]
    private static uint Marks(Vector128<byte> text) =>
        (Vector128.Equals(text | Vector128.Create((byte)('.' ^ ',')), Vector128.Create((byte)'.'))
            | Vector128.Equals(text, Vector128.Create((byte)'+'))).ExtractMostSignificantBits();

    /// <summary>For keys without digits, long numbers, and numbers with a point, comma or plus.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | Simd.Hot)]
    private void Inspect(ReadOnlySpan<byte> text)
    {
        if (text is not [>= (byte)'0' and <= (byte)'9', ..])
        {
            HasNullWords |= NullKeys.KindOf(text) != NullWord.No;
        }
        else if (!text.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            _digitLengths |= 1UL << text.Length;
            _zeroLedLengths |= text[0] == '0' ? 1UL << text.Length : 0;
            bool isZeroEnded = RoundedKeys.IsZeroEnded(text);
            _zeroEnded += isZeroEnded ? 1 : 0;
            _hasLastDigits |= !isZeroEnded;
        }
        else if (NumberKey.TryRead(text, out NumberKey number))
        {
            bool isIrregular = number.Exponent > 0 || text is [(byte)'0', >= (byte)'0', ..];
            _decimals |= isIrregular ? ulong.MaxValue : 1UL << number.Decimals;
            HasRounded |= number.IsRounded;
        }
    }
}
