using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Checks.Keys;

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
        if (_letters.Length < room)
        {
            _letters = new char[2 * room];
        }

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
