namespace Credibility.IO.Formats.Parquet.Format;

/// <summary>
/// Reads Thrift's compact protocol. A struct is read by calling <see cref="NextField"/> until it is false, and reading or
/// skipping each value. Bytes that end early throw <see cref="EndOfStreamException"/>, and other nonsense
/// <see cref="InvalidDataException"/>.
/// </summary>
internal ref struct ThriftReader(ReadOnlySpan<byte> bytes)
{
    private const int DeepestNesting = 32;
    private const int LongList = 15;

    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private ThriftType _type;

    public int Position { get; private set; }

    /// <summary>Moves to a struct's next field. <paramref name="id"/> starts at 0 for each struct.</summary>
    public bool NextField(ref int id)
    {
        byte header = Byte();
        if (header == 0)
        {
            return false;
        }

        id = header >> 4 == 0 ? (int)Signed() : id + (header >> 4);
        _type = (ThriftType)(header & 15);
        return true;
    }

    public readonly bool Boolean() => _type is ThriftType.True or ThriftType.False ? _type == ThriftType.True : throw Garbled();

    public long Int64() => _type switch
    {
        ThriftType.Byte => (sbyte)Byte(),
        ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64 => Signed(),
        _ => throw Garbled(),
    };

    public int Int32() => Int64() is >= int.MinValue and <= int.MaxValue and var value ? (int)value : throw Garbled();

    /// <summary>A size or a count, which cannot be negative.</summary>
    public int Count() => Int32() is >= 0 and var value ? value : throw Garbled();

    public ReadOnlySpan<byte> Binary() => _type == ThriftType.Binary ? Take(Length(Unsigned())) : throw Garbled();

    /// <summary>Enters a list and returns its length.</summary>
    public int List()
    {
        byte header = _type is ThriftType.List or ThriftType.Set ? Byte() : throw Garbled();
        _type = (ThriftType)(header & 15);
        return Length(header >> 4 == LongList ? Unsigned() : (ulong)(header >> 4));
    }

    public void Skip() => Skip(_type, 0, inCollection: false);

    public void SkipStruct() => Skip(ThriftType.Struct, 0, inCollection: false);

    /// <summary>The same reader, on bytes that start where it stands.</summary>
    public readonly ThriftReader ContinuedIn(byte[] rest) => new(rest) { _type = _type };

    private static InvalidDataException Garbled() => new("its description of the data is garbled");

    private static EndOfStreamException EndsEarly() => new("its description of the data ends early");

    private void Skip(ThriftType type, int depth, bool inCollection)
    {
        _type = depth < DeepestNesting ? type : throw Garbled();
        switch (type)
        {
            case ThriftType.True or ThriftType.False:
                Take(inCollection ? 1 : 0);
                break;
            case ThriftType.Double or ThriftType.Uuid:
                Take(type == ThriftType.Double ? 8 : 16);
                break;
            case ThriftType.Binary:
                Binary();
                break;
            case ThriftType.List or ThriftType.Set:
                int elements = List();
                ThriftType element = _type;
                for (int i = 0; i < elements; i++)
                {
                    Skip(element, depth + 1, inCollection: true);
                }

                break;
            case ThriftType.Map:
                int pairs = Length(Unsigned());
                int types = pairs > 0 ? Byte() : 0;
                for (int i = 0; i < pairs; i++)
                {
                    Skip((ThriftType)(types >> 4), depth + 1, inCollection: true);
                    Skip((ThriftType)(types & 15), depth + 1, inCollection: true);
                }

                break;
            case ThriftType.Struct:
                for (int id = 0; NextField(ref id);)
                {
                    Skip(_type, depth + 1, inCollection: false);
                }

                break;
            default:
                Int64();
                break;
        }
    }

    // Every element takes a byte at least, so a garbled length cannot make the caller allocate or loop without end.
    private readonly int Length(ulong length) => length <= (ulong)(_bytes.Length - Position) ? (int)length : throw EndsEarly();

    private ReadOnlySpan<byte> Take(int length)
    {
        Position += Length((ulong)length);
        return _bytes.Slice(Position - length, length);
    }

    private byte Byte() => Position < _bytes.Length ? _bytes[Position++] : throw EndsEarly();

    private long Signed()
    {
        ulong zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    private ulong Unsigned()
    {
        int position = Position;
        ulong value = Varint.Read(_bytes, ref position);
        Position = position;
        return value;
    }
}
