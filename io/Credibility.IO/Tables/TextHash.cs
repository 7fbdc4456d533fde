using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Credibility.IO.Tables;

/// <summary>
/// XXH3 of a long key, on which states depend. The library's call takes twice as long as the few products that a key of usual
/// length needs, so those are written out here, from the specification (Collet, 2019).
/// </summary>
internal static class TextHash
{
    private const int Block = 16;
    private const ulong LengthFactor = 0x9E3779B185EBCA87;
    private const ulong FinalFactor = 0x165667919E3779F9;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ReadOnlySpan<byte> text)
    {
        if (text.Length is <= Block or > 4 * Block)
        {
            return XxHash3.HashToUInt64(text);
        }

        // Blocks from either end, each with its own 16 bytes of the standard secret.
        ulong sum = (ulong)text.Length * LengthFactor;
        sum += Mix(text, 0, 0xBE4BA423396CFEB8, 0x1CAD21F72C81017C);
        sum += Mix(text, text.Length - Block, 0xDB979083E96DD4DE, 0x1F67B3B7A4A44072);
        if (text.Length > 2 * Block)
        {
            sum += Mix(text, Block, 0x78E5C0CC4EE679CB, 0x2172FFCC7DD05A82);
            sum += Mix(text, text.Length - (2 * Block), 0x8E2443F7744608B8, 0x4C263A81E69035E0);
        }

        sum = (sum ^ (sum >> 37)) * FinalFactor;
        return sum ^ (sum >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ReadOnlySpan<byte> text, int start, ulong lowSecret, ulong highSecret)
    {
        Debug.Assert(start >= 0 && start + Block <= text.Length && BitConverter.IsLittleEndian);
        ref byte block = ref Unsafe.Add(ref MemoryMarshal.GetReference(text), start);
        ulong low = Unsafe.ReadUnaligned<ulong>(ref block) ^ lowSecret;
        ulong high = Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref block, sizeof(ulong))) ^ highSecret;
        return (Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(low, high) : Math.BigMul(low, high, out _)) ^ (low * high);
    }
}
