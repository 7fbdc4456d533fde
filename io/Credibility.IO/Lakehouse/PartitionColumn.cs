using System.Globalization;
using System.Numerics;
using System.Text;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Formats.Parquet.Times;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Lakehouse;

/// <summary>A column with one value, or none, in all rows of a data file. It reads as a stored column would.</summary>
internal sealed class PartitionColumn : IConstantColumn
{
    private const int MicrosecondDigits = 6;

    private static readonly CultureInfo s_plain = CultureInfo.InvariantCulture;

    private readonly TableType _type;
    private readonly string _file;
    private readonly Lazy<ValueStyle> _style;
    private readonly byte[] _text = [];
    private long _integer;
    private double _number = double.NaN;

    /// <exception cref="InputException">The value is not of the column's type.</exception>
    public PartitionColumn(TableColumn column, string? value, string file, ReadOptions options)
    {
        _type = column.Type;
        _file = file;
        _style = new(() => TextStyles.Detect(file, [new ColumnSample(column.Name, [value ?? ""])], null, options).Columns[0]);
        Column = new FileColumn(column.Name, KeyTypeOf(_type), value is null ? "no values" : NameOf(_type))
        {
            KeyKind = value is null ? KeyKind.Missing : KindOf(_type),
        };
        try
        {
            _text = value is null ? [] : Parse(value, options.TimeZone);
        }
        catch (Exception error) when (error is FormatException or OverflowException)
        {
            throw new InputException(
                $"The table's log gives {file} the value '{value}' for '{column.Name}', which is no {NameOf(_type)}. "
                + "Repair the table, or read another version with --table-version.",
                error);
        }
    }

    public FileColumn Column { get; }

    public ValueStyle Style => _style.Value;

    /// <summary>Whether it is an instant without an offset, whose day in the job's zone rests on taking it for UTC.</summary>
    public bool HasDoubtfulDay { get; private set; }

    /// <summary>Null for a number that is not finite.</summary>
    public ValueBounds? Bounds => _type switch
    {
        _ when _text.Length == 0 || Column.KeyKind == KeyKind.Text => new TextBounds(_text, _text),
        _ when double.IsFinite(_number) => new NumberBounds(_number, _number, HoldsDates),
        _ => null,
    };

    private bool HoldsDates => _type is TableType.Date or TableType.Instant or TableType.Timestamp;

    public void Fill(KeyColumn column, int rows, bool asText)
    {
        bool isText = asText || Column.KeyType == KeyType.Text || _text.Length == 0;
        Key key = isText ? Key.FromText(_text, column.Arena) : Key.FromInteger(_integer);
        column.Keys.AsSpan(0, rows).Fill(key);
        column.MayHaveMissing = key.IsMissing;
    }

    /// <exception cref="InputException">It holds dates, and those are not allowed.</exception>
    public void RequireNumbers(bool allowDates)
    {
        if (HoldsDates && !allowDates)
        {
            throw new InputException(
                $"Column '{Column.Name}' of {_file} holds dates, where numbers are needed. Name another column.");
        }
    }

    public void Fill(NumberColumn column, int rows, bool allowDates)
    {
        if (_type != TableType.Text || _text.Length == 0)
        {
            column.Values.AsSpan(0, rows).Fill(_number);
            column.HoldsDates = HoldsDates;
            return;
        }

        IConstantColumn.FillFromText(Style, _text, column, rows, allowDates);
    }

    private static string NameOf(TableType type) =>
        type == TableType.Instant ? "timestamp in UTC" : type.ToString().ToLowerInvariant();

    private static KeyType KeyTypeOf(TableType type) => type switch
    {
        TableType.Int8 => KeyType.Int8,
        TableType.Int16 => KeyType.Int16,
        TableType.Int32 => KeyType.Int32,
        TableType.Int64 => KeyType.Int64,
        TableType.Date => KeyType.Date,
        _ => KeyType.Text,
    };

    private static KeyKind KindOf(TableType type) => type switch
    {
        TableType.Text or TableType.Boolean or TableType.Nested => KeyKind.Text,
        TableType.Date => KeyKind.Date,
        TableType.Instant or TableType.Timestamp => KeyKind.Timestamp,
        _ => KeyKind.Number,
    };

    private static double ParseNumber(string value) => value switch
    {
        "inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        _ => double.Parse(value, NumberStyles.Float, s_plain),
    };

    /// <summary>A decimal may have 38 digits, more than any built-in type keeps.</summary>
    private static int FormatDecimal(string value, Span<byte> text)
    {
        const int Digits = 38;
        int mark = value.AsSpan().IndexOfAny('e', 'E');
        int exponent = mark < 0 ? 0 : sbyte.Parse(value.AsSpan(mark + 1), s_plain);
        string mantissa = mark < 0 ? value : value[..mark];
        int point = mantissa.IndexOf('.');
        int scale = (point < 0 ? 0 : mantissa.Length - point - 1) - exponent;
        BigInteger unscaled = BigInteger.Parse(mantissa.Replace(".", ""), s_plain) * BigInteger.Pow(10, Math.Max(-scale, 0));
        return scale <= Digits
            ? StoredValues.FormatDecimal((Int128)unscaled, Math.Max(scale, 0), text)
            : throw new OverflowException();
    }

    /// <summary>Notes the value as a number, and returns its spelling as a key.</summary>
    private byte[] Parse(string value, TimeZoneInfo? zone)
    {
        Span<byte> text = stackalloc byte[StoredValues.DecimalBytes];
        switch (_type)
        {
            case TableType.Boolean:
                _number = bool.Parse(value) ? 1 : 0;
                return Encoding.UTF8.GetBytes(value.Trim().ToLowerInvariant());
            case TableType.Int8 or TableType.Int16 or TableType.Int32 or TableType.Int64:
                _integer = long.Parse(value, s_plain);
                break;
            case TableType.Date:
                _integer = DateOnly.ParseExact(value, "yyyy-M-d", s_plain).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
                break;
            case TableType.Float:
                _number = (float)ParseNumber(value);
                return [.. text[..KeySources.FormatFloat((float)_number, text)]];
            case TableType.Double:
                _number = ParseNumber(value);
                return [.. text[..KeySources.FormatFloat(_number, text)]];
            case TableType.Decimal:
                _number = ParseNumber(value);
                return [.. text[..FormatDecimal(value, text)]];
            case TableType.Instant or TableType.Timestamp:
                return [.. text[..ParseTime(value, _type == TableType.Instant ? zone : null, text)]];
            default:
                return Encoding.UTF8.GetBytes(value);
        }

        _number = _integer;
        return [.. text[..KeyText.Format(Key.FromInteger(_integer), Column.KeyType, text)]];
    }

    private int ParseTime(string value, TimeZoneInfo? zone, Span<byte> text)
    {
        var time = DateTime.Parse(value, s_plain, DateTimeStyles.AdjustToUniversal);
        long microseconds = (time.Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond;
        var clock = new ZoneClock(zone, MicrosecondDigits);
        using var arena = new TextArena();
        clock.ToDays([microseconds], new Span<double>(ref _number), arena);
        HasDoubtfulDay = time.Kind == DateTimeKind.Unspecified && _number != (time.Date - DateTime.UnixEpoch).Days;
        return clock.Format(microseconds, text);
    }
}
