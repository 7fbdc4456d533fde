using Credibility.IO.Columns;
using ParquetSharp;

namespace Credibility.IO.Parquet;

/// <summary>What a column's stored values stand for.</summary>
internal enum Meaning
{
    /// <summary>The physical type says it all: a signed integer, a float, a boolean or bytes.</summary>
    Plain,
    Unsigned,
    Decimal,
    Half,
    Text,
    Uuid,
    Date,
    Time,
    Timestamp,

    /// <summary>A list, map or struct, which cannot be read.</summary>
    Nested,

    /// <summary>An annotation that does not fit the physical type, which cannot be read either.</summary>
    Unknown,
}

/// <summary>A top-level column of a Parquet file.</summary>
/// <param name="Name">As the file spells it.</param>
/// <param name="Leaf">Its position among a row group's column chunks.</param>
/// <param name="Physical">How its values are stored.</param>
/// <param name="Meaning">What they stand for.</param>
internal sealed record ParquetColumn(string Name, int Leaf, PhysicalType Physical, Meaning Meaning)
{
    public bool Optional { get; init; }

    /// <summary>The bytes of a fixed-length value.</summary>
    public int Length { get; init; }

    /// <summary>The declared width of an integer, or 0.</summary>
    public int Bits { get; init; }

    /// <summary>The digits behind the point: of a decimal, or of the seconds of a time or timestamp.</summary>
    public int Scale { get; init; }

    public KeyType KeyType => (Physical, Meaning, Bits) switch
    {
        (PhysicalType.Int32, Meaning.Date, _) => KeyType.Date,
        (PhysicalType.Int32, Meaning.Plain, 8) => KeyType.Int8,
        (PhysicalType.Int32, Meaning.Plain, 16) => KeyType.Int16,
        (PhysicalType.Int32, Meaning.Plain, _) => KeyType.Int32,
        (PhysicalType.Int64, Meaning.Plain, _) => KeyType.Int64,
        (PhysicalType.Int32, Meaning.Unsigned, 8) => KeyType.UInt8,
        (PhysicalType.Int32, Meaning.Unsigned, 16) => KeyType.UInt16,
        (PhysicalType.Int32, Meaning.Unsigned, _) => KeyType.UInt32,
        (PhysicalType.Int64, Meaning.Unsigned, _) => KeyType.UInt64,
        _ => KeyType.Text,
    };
}
