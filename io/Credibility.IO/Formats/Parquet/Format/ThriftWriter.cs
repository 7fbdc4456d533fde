using System.Buffers;

namespace Credibility.IO.Formats.Parquet.Format;

/// <summary>Writes Thrift's compact protocol. A struct's fields must come in ascending order, at most 15 apart.</summary>
internal sealed class ThriftWriter
{
    private const int LongList = 15;

    private readonly ArrayBufferWriter<byte> _bytes = new();
    private readonly Stack<int> _outerFields = [];
    private int _field;

    public ReadOnlySpan<byte> Bytes => _bytes.WrittenSpan;

    public void Clear() => _bytes.ResetWrittenCount();

    /// <summary>Begins a struct that is no field: the outermost, or an element of a list.</summary>
    public ThriftWriter Begin()
    {
        _outerFields.Push(_field);
        _field = 0;
        return this;
    }

    public ThriftWriter Begin(int field) => Field(field, ThriftType.Struct).Begin();

    public ThriftWriter End()
    {
        _field = _outerFields.Pop();
        return Byte((int)ThriftType.Stop);
    }

    public ThriftWriter Boolean(int field, bool value) => Field(field, value ? ThriftType.True : ThriftType.False);

    public ThriftWriter Int8(int field, int value) => Field(field, ThriftType.Byte).Byte(value);

    public ThriftWriter Int32(int field, int value) => Field(field, ThriftType.Int32).Element(value);

    public ThriftWriter Int64(int field, long value) => Field(field, ThriftType.Int64).Element(value);

    public ThriftWriter Binary(int field, ReadOnlySpan<byte> value) => Field(field, ThriftType.Binary).Element(value);

    /// <summary>Begins a list, whose elements follow.</summary>
    public ThriftWriter List(int field, ThriftType element, int count)
    {
        Field(field, ThriftType.List).Byte((Math.Min(count, LongList) << 4) | (int)element);
        return count < LongList ? this : Unsigned((ulong)count);
    }

    public ThriftWriter Element(long value) => Unsigned((ulong)((value << 1) ^ (value >> 63)));

    public ThriftWriter Element(ReadOnlySpan<byte> value) => Unsigned((ulong)value.Length).Raw(value);

    /// <summary>Appends what another writer has written.</summary>
    public ThriftWriter Raw(ReadOnlySpan<byte> bytes)
    {
        _bytes.Write(bytes);
        return this;
    }

    private ThriftWriter Field(int field, ThriftType type)
    {
        Byte(((field - _field) << 4) | (int)type);
        _field = field;
        return this;
    }

    private ThriftWriter Byte(int value) => Raw([(byte)value]);

    private ThriftWriter Unsigned(ulong value)
    {
        _bytes.Advance(Varint.Write(value, _bytes.GetSpan(Varint.MaxBytes)));
        return this;
    }
}
