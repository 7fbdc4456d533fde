using System.Globalization;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>A key that spells a whole number, such as 7, 007, 7.0 or 1e+05.</summary>
internal readonly ref struct NumberKey
{
    public const int MaxDigits = 64;

    private const int DigitsOfDouble = 15, DigitsOfShortFormat = 6;

    private readonly ReadOnlySpan<byte> _whole;
    private readonly ReadOnlySpan<byte> _fraction;

    private NumberKey(ReadOnlySpan<byte> whole, ReadOnlySpan<byte> fraction)
    {
        _whole = whole;
        _fraction = fraction;
    }

    /// <summary>0 if there is none.</summary>
    public int Exponent { get; private init; }

    public int Decimals => _fraction.Length;

    /// <summary>Whether its writer seems to have dropped digits, as in 4.00001E+11.</summary>
    public bool IsRounded { get; private init; }

    /// <summary>False for 1.10, which is another section than 1.1, and for a code such as 1E5.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, out NumberKey number)
    {
        number = default;
        ReadOnlySpan<byte> whole = DigitsAt(text), rest = text[whole.Length..], fraction = [];
        bool hasComma = rest is [(byte)',', ..];
        if (rest is [(byte)'.' or (byte)',', >= (byte)'0' and <= (byte)'9', ..])
        {
            fraction = DigitsAt(rest[1..]);
            rest = rest[(1 + fraction.Length)..];
        }

        byte exponent = 0;
        bool isScientific = whole.Length == 1
            && rest is [(byte)'e' or (byte)'E', var sign, ..] && (sign == '+' || !fraction.IsEmpty)
            && byte.TryParse(rest[1..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent);
        bool isThousands = hasComma && fraction.Length == 3 && !isScientific;
        if (whole.IsEmpty || !(rest.IsEmpty || isScientific) || isThousands || whole.Length + exponent > MaxDigits
            || fraction.TrimEnd((byte)'0').Length > exponent)
        {
            return false;
        }

        // R writes 1e+05 only where that is exact and shorter than the digits.
        bool isShortened = rest is [(byte)'e', ..] && text.Length <= exponent && fraction.Length + 1 < DigitsOfShortFormat;
        bool lacksDigits = rest is [_, (byte)'+', ..] && fraction.Length < exponent && !isShortened;
        number = new NumberKey(whole, fraction) { Exponent = exponent, IsRounded = lacksDigits || exponent > DigitsOfDouble };
        return true;
    }

    /// <summary>The digits without leading zeros, in room for <see cref="MaxDigits"/>.</summary>
    public ReadOnlySpan<byte> Digits(Span<byte> room)
    {
        Span<byte> digits = room[..(_whole.Length + Exponent)];
        digits.Fill((byte)'0');
        _whole.CopyTo(digits);
        _fraction[..Math.Min(_fraction.Length, Exponent)].CopyTo(digits[_whole.Length..]);
        return digits.TrimStart((byte)'0');
    }

    private static ReadOnlySpan<byte> DigitsAt(ReadOnlySpan<byte> text) =>
        text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and int end ? text[..end] : text;
}
