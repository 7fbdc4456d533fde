using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;
using System.Text.Unicode;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>
/// The places at which some text keys have capitals and small letters, counted modulo 64. Keys can differ only in case if some
/// place has both. A key with outer spaces or beyond ASCII marks a place with both.
/// </summary>
internal readonly record struct LetterPlaces(ulong Capitals, ulong Small)
{
    private const int Step = 16, KeysAhead = 8;

    public bool AllowTwins => (Capitals & Small) != 0;

    public static LetterPlaces operator |(LetterPlaces left, LetterPlaces right) =>
        new(left.Capitals | right.Capitals, left.Small | right.Small);

    [MethodImpl(Simd.Hot)]
    public static LetterPlaces Of(ReadOnlySpan<Key> keys)
    {
        LetterPlaces all = default;
        bool padded = false;
        for (int i = 0; i < keys.Length; i++)
        {
            ReadOnlySpan<byte> text = keys[i].Text;
            padded |= text is [<= (byte)' ', ..] or [.., <= (byte)' '];
            if (!keys[i].IsLongText)
            {
                all |= At(0, Unsafe.BitCast<Key, Vector128<byte>>(keys[i]));
                continue;
            }

            // The last step overlaps the one before it.
            Cache.PrefetchText(keys[Math.Min(i + KeysAhead, keys.Length - 1)]);
            for (int place = 0; place < text.Length; place += Step)
            {
                int start = Math.Min(place, text.Length - Step);
                all |= At(start, Vector128.Create(text[start..]));
            }
        }

        return padded ? new(1, 1) : all;
    }

    [MethodImpl(Simd.Inline)]
    private static LetterPlaces At(int place, Vector128<byte> text) => new(
        ulong.RotateLeft(LettersFrom('A', text), place), ulong.RotateLeft(LettersFrom('a', text), place));

    [MethodImpl(Simd.Inline)]
    private static ulong LettersFrom(char first, Vector128<byte> text) =>
        (Vector128.LessThan(text - Vector128.Create((byte)first), Vector128.Create((byte)26)) | text)
            .ExtractMostSignificantBits();
}

/// <summary>Hashes keys without regard to case, outer spaces, or how accents and numbers are spelt. For one thread.</summary>
internal sealed class KeyFolder
{
    private readonly byte[] _digits = new byte[NumberKey.MaxDigits];
    private char[] _letters = new char[256];

    /// <summary>Never 0.</summary>
    [MethodImpl(Simd.Hot)]
    public ulong Hash(int parent, ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> trimmed = text[Ascii.Trim(text)];
        if (trimmed is [>= (byte)'0' and <= (byte)'9', ..] && NumberKey.TryRead(trimmed, out NumberKey number))
        {
            trimmed = number.Digits(_digits) is { IsEmpty: false } digits ? digits : "0"u8;
        }

        int room = (1 + Accents.MaxParts) * Math.Max(text.Length, trimmed.Length);
        _letters = _letters.Length >= room ? _letters : new char[2 * room];
        Span<char> folded = _letters.AsSpan(text.Length);
        if (Ascii.ToUpper(trimmed, folded, out int length) != System.Buffers.OperationStatus.Done)
        {
            if (!Utf8.IsValid(text))
            {
                return XxHash3.HashToUInt64(text, ~parent) | 1;
            }

            ReadOnlySpan<char> letters = folded[..Encoding.UTF8.GetChars(text, folded)];
            length = Accents.Part(_letters.AsSpan(0, letters.Trim().ToUpperInvariant(_letters.AsSpan(0, text.Length))), folded);
        }

        return XxHash3.HashToUInt64(MemoryMarshal.AsBytes(folded[..length]), parent) | 1;
    }
}
