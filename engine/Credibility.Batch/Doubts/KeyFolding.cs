using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;
using System.Text.Unicode;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Doubts;

/// <summary>
/// The places at which some text keys have capitals and small letters, counted modulo 16. Keys can differ only in case if some
/// place has both. A key with outer spaces or beyond ASCII marks a place with both.
/// </summary>
internal readonly record struct LetterPlaces(uint Capitals, uint Small)
{
    private const int Places = 16;

    public bool AllowTwins => (Capitals & Small) != 0;

    public static LetterPlaces operator |(LetterPlaces left, LetterPlaces right) =>
        new(left.Capitals | right.Capitals, left.Small | right.Small);

    [MethodImpl(Simd.Hot)]
    public static LetterPlaces Of(ReadOnlySpan<Key> keys)
    {
        Vector128<byte> capitals = default, small = default, bits = default;
        Span<byte> tail = stackalloc byte[Places];
        bool padded = false;
        foreach (ref readonly Key key in keys)
        {
            ReadOnlySpan<byte> text = key.Text;
            padded |= text is [<= (byte)' ', ..] or [.., <= (byte)' '];
            if (!key.IsLongText)
            {
                Note(Unsafe.BitCast<Key, Vector128<byte>>(key), ref capitals, ref small, ref bits);
                continue;
            }

            for (; text.Length >= Places; text = text[Places..])
            {
                Note(Vector128.Create(text), ref capitals, ref small, ref bits);
            }

            tail.Clear();
            text.CopyTo(tail);
            Note(Vector128.Create<byte>(tail), ref capitals, ref small, ref bits);
        }

        uint either = bits.ExtractMostSignificantBits() | (padded ? 1u : 0);
        return new(capitals.ExtractMostSignificantBits() | either, small.ExtractMostSignificantBits() | either);
    }

    [MethodImpl(Simd.Inline)]
    private static void Note(
        Vector128<byte> text, ref Vector128<byte> capitals, ref Vector128<byte> small, ref Vector128<byte> bits)
    {
        var letters = Vector128.Create((byte)26);
        capitals |= Vector128.LessThan(text - Vector128.Create((byte)'A'), letters);
        small |= Vector128.LessThan(text - Vector128.Create((byte)'a'), letters);
        bits |= text;
    }
}

/// <summary>Hashes keys without regard to case or outer spaces. For one thread.</summary>
internal sealed class KeyFolder
{
    private char[] _letters = new char[256];

    /// <summary>Never 0.</summary>
    [MethodImpl(Simd.Hot)]
    public ulong Hash(int parent, ReadOnlySpan<byte> text)
    {
        _letters = _letters.Length >= 2 * text.Length ? _letters : new char[4 * text.Length];
        Span<char> folded = _letters.AsSpan(text.Length);
        if (Ascii.ToUpper(text[Ascii.Trim(text)], folded, out int length) != System.Buffers.OperationStatus.Done)
        {
            if (!Utf8.IsValid(text))
            {
                return XxHash3.HashToUInt64(text, ~parent) | 1;
            }

            ReadOnlySpan<char> letters = _letters.AsSpan(0, Encoding.UTF8.GetChars(text, _letters));
            length = letters.Trim().ToUpperInvariant(folded);
        }

        return XxHash3.HashToUInt64(MemoryMarshal.AsBytes(folded[..length]), parent) | 1;
    }
}
