using System.Globalization;

namespace Credibility.IO.Text;

/// <summary>A number as people write it, such as <c>(1.234,50 €)</c>, taken apart before its decimal mark is known.</summary>
internal ref struct NumberSpelling
{
    private const int LongestNumber = 1024;

    private ReadOnlySpan<byte> _body;
    private int? _exponent;
    private int _signs;
    private int _openBrackets;
    private bool _negative;

    public bool IsPercent { get; private set; }

    public string? Currency { get; private set; }

    /// <summary>Whether it is a number if the decimal mark is a point.</summary>
    public bool FitsPoint { get; private set; }

    public bool FitsComma { get; private set; }

    /// <summary>Whether its value depends on the decimal mark, as that of 1,234 does.</summary>
    public readonly bool IsAmbiguous => FitsPoint && FitsComma && _body.ContainsAny((byte)'.', (byte)',');

    public readonly bool IsZero => !_body.ContainsAny(FieldText.NonzeroDigits);

    /// <summary>False unless the text is a number with one decimal mark or the other.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, out NumberSpelling number)
    {
        number = default;
        return text.Length <= LongestNumber && number.Read(text);
    }

    public readonly bool Has(char mark) => _body.Contains((byte)mark);

    /// <summary>The nearest double, given a mark that fits. A percentage is rounded once, after the division.</summary>
    public readonly double Value(char mark)
    {
        Span<byte> digits = stackalloc byte[_body.Length + 16];
        int count = 0, point = _body.IndexOf((byte)mark);
        ulong integer = 0;
        foreach (byte character in _body)
        {
            if (char.IsAsciiDigit((char)character))
            {
                digits[count++] = character;
                integer = (integer * 10) + (uint)(character - '0');
            }
        }

        int decimals = point < 0 ? 0 : _body.Length - point - 1;
        int places = decimals + (IsPercent ? 2 : 0) - (_exponent ?? 0);
        if (digits[..count].TrimStart((byte)'0').Length > 19 || !PlainNumber.TryDivide(integer, places, out double value))
        {
            digits[count++] = (byte)'e';
            _ = (-places).TryFormat(digits[count..], out int length, default, CultureInfo.InvariantCulture);
            value = double.Parse(digits[..(count + length)], NumberStyles.AllowExponent, CultureInfo.InvariantCulture);
        }

        return _negative ? -value : value;
    }

    private bool Read(ReadOnlySpan<byte> text)
    {
        text = SkipAffixes(text, before: true);
        int end = text.LastIndexOfAny(FieldText.Digits) + 1;
        if (end == 0)
        {
            // Excel's accounting format shows zero as a currency and a dash.
            bool isZero = text.IsEmpty && Currency is not null && _negative && _signs == 1 && _openBrackets == 0;
            _body = "0"u8;
            _negative = false;
            FitsPoint = isZero;
            FitsComma = isZero;
            return isZero;
        }

        // The dash of 1.234,- stands for no cents, and is no sign.
        _body = text[..end];
        if (text[end..] is [(byte)'.' or (byte)',', ..])
        {
            end++;
            _body = text[..end];
            end += FieldText.DashAt(text[end..]);
        }

        if (!SkipAffixes(text[end..], before: false).IsEmpty || _signs > 1 || _openBrackets != 0 || !TakeExponent())
        {
            return false;
        }

        (FitsPoint, FitsComma) = (Fits((byte)'.'), Fits((byte)','));
        return (FitsPoint || FitsComma) && !(IsPercent && Currency is not null);
    }

    private ReadOnlySpan<byte> SkipAffixes(ReadOnlySpan<byte> text, bool before)
    {
        text = FieldText.TrimStart(text);
        while (!text.IsEmpty && !char.IsAsciiDigit((char)text[0]))
        {
            int length = Math.Max(FieldText.DashAt(text), 1);
            if (FieldText.DashAt(text) > 0 || (before && text[0] is (byte)'(' or (byte)'+'))
            {
                _signs++;
                _negative = text[0] != '+';
                _openBrackets += text[0] == '(' ? 1 : 0;
            }
            else if (text[0] == ')' && !before)
            {
                _openBrackets--;
            }
            else if (text[0] == '%' && !IsPercent)
            {
                IsPercent = true;
            }
            else if (Currency is null && Currencies.At(text, out string? currency) is > 0 and int currencyLength)
            {
                length = currencyLength;
                Currency = currency;
            }
            else
            {
                break;
            }

            text = FieldText.TrimStart(text[length..]);
        }

        return text;
    }

    private bool TakeExponent()
    {
        int letter = _body.IndexOfAny((byte)'e', (byte)'E');
        if (letter < 0)
        {
            return true;
        }

        ReadOnlySpan<byte> power = _body[(letter + 1)..];
        int dash = FieldText.DashAt(power);
        power = power is [(byte)'+', ..] ? power[1..] : power[dash..];
        bool isPower = ushort.TryParse(power, NumberStyles.None, CultureInfo.InvariantCulture, out ushort size);
        _exponent = dash > 0 ? -size : size;
        _body = _body[..letter];
        return isPower && _body.ContainsAny(FieldText.Digits);
    }

    private readonly bool Fits(byte mark)
    {
        int point = _body.IndexOf(mark);
        ReadOnlySpan<byte> whole = point < 0 ? _body : _body[..point];
        return (point < 0 || DigitsAt(_body[(point + 1)..]) == _body.Length - point - 1)
            && (DigitsAt(whole) == whole.Length || (_exponent is null && IsGrouped(whole)));
    }

    /// <summary>Groups of three digits, or India's 12,34,567, with one separator throughout.</summary>
    private static bool IsGrouped(ReadOnlySpan<byte> whole)
    {
        int first = DigitsAt(whole);
        ReadOnlySpan<byte> rest = whole[first..];
        int width = rest switch
        {
            [(byte)'.' or (byte)',' or (byte)'\'', ..] => 1,
            [0xE2, 0x80, 0x99, ..] => 3,
            _ => FieldText.SpaceAt(rest),
        };
        ReadOnlySpan<byte> separator = rest[..width];
        int size = separator is [(byte)','] && DigitsAt(rest[1..]) == 2 ? 2 : 3;
        if (width == 0 || first == 0 || first > size || whole[0] == '0')
        {
            return false;
        }

        while (rest.StartsWith(separator))
        {
            int digits = DigitsAt(rest[width..]);
            rest = rest[(width + digits)..];
            if (digits != (rest.IsEmpty ? 3 : size))
            {
                return false;
            }
        }

        return rest.IsEmpty;
    }

    private static int DigitsAt(ReadOnlySpan<byte> text) =>
        text.IndexOfAnyExcept(FieldText.Digits) is >= 0 and int other ? other : text.Length;
}
