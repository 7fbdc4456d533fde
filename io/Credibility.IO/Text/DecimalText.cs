namespace Credibility.IO.Text;

/// <summary>A number spelt as a sign, digits and a point. It is compared digit by digit, exactly at any length.</summary>
internal readonly ref struct DecimalText
{
    private readonly int _sign;
    private readonly ReadOnlySpan<byte> _whole;
    private readonly ReadOnlySpan<byte> _fraction;

    private DecimalText(bool negative, ReadOnlySpan<byte> whole, ReadOnlySpan<byte> fraction)
    {
        _whole = whole.TrimStart((byte)'0');
        _fraction = fraction.TrimEnd((byte)'0');
        bool isZero = _whole.IsEmpty && _fraction.IsEmpty;
        if (!isZero)
        {
            _sign = negative ? -1 : 1;
        }
    }

    public static bool TryRead(ReadOnlySpan<byte> text, out DecimalText number)
    {
        ReadOnlySpan<byte> digits = text is [(byte)'-' or (byte)'+', ..] ? text[1..] : text;
        int point = digits.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        ReadOnlySpan<byte> whole = point < 0 ? digits : digits[..point];
        ReadOnlySpan<byte> fraction = point < 0 ? default : digits[(point + 1)..];
        bool isNumber = whole.Length + fraction.Length > 0
            && (point < 0 || (digits[point] == '.' && !fraction.ContainsAnyExceptInRange((byte)'0', (byte)'9')));
        number = isNumber ? new DecimalText(text[0] == '-', whole, fraction) : default;
        return isNumber;
    }

    public int CompareTo(DecimalText other)
    {
        if (_sign != other._sign)
        {
            return _sign - other._sign;
        }

        int order = _whole.Length != other._whole.Length
            ? _whole.Length - other._whole.Length
            : _whole.SequenceCompareTo(other._whole);
        return _sign * (order != 0 ? order : _fraction.SequenceCompareTo(other._fraction));
    }
}
