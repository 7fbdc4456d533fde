using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
            Debug.Assert(text.Length >= Step, "Long text fills at least one vector.");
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
