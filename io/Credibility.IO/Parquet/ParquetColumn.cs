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

    /// <summary>Whether a timestamp is an instant, as opposed to the reading of a clock in no stated zone.</summary>
    public bool Utc { get; init; }

    public bool HoldsText =>
        Physical is PhysicalType.ByteArray or PhysicalType.FixedLenByteArray && Meaning is Meaning.Text or Meaning.Plain;

    public KeyKind KeyKind => (Meaning, Physical) switch
    {
        (Meaning.Date, _) => KeyKind.Date,
        (Meaning.Timestamp, _) => KeyKind.Timestamp,
        (Meaning.Unsigned or Meaning.Decimal or Meaning.Half, _) => KeyKind.Number,
        (Meaning.Plain, PhysicalType.Int32 or PhysicalType.Int64 or PhysicalType.Float or PhysicalType.Double) => KeyKind.Number,
        _ => KeyKind.Text,
    };

    public string TypeName => (Meaning, Physical) switch
    {
        (Meaning.Plain, PhysicalType.Boolean) => "boolean",
        (Meaning.Plain, PhysicalType.Float) => "float",
        (Meaning.Plain, PhysicalType.Double) => "double",
        (Meaning.Plain, PhysicalType.ByteArray or PhysicalType.FixedLenByteArray) => "bytes",
        (Meaning.Plain, _) => $"int{Width}",
        (Meaning.Unsigned, _) => $"uint{Width}",
        (Meaning.Decimal, _) => $"decimal, scale {Scale}",
        (Meaning.Half, _) => "half",
        (Meaning.Text, _) => "text",
        (Meaning.Uuid, _) => "uuid",
        (Meaning.Date, _) => "date",
        (Meaning.Time, _) => "time",
        (Meaning.Timestamp, PhysicalType.Int96) => "timestamp, INT96",
        (Meaning.Timestamp, _) => Utc ? "timestamp, UTC" : "timestamp",
        (Meaning.Nested, _) => "nested",
        _ => "unknown",
    };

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

    private int Width => Bits > 0 ? Bits : Physical == PhysicalType.Int32 ? 32 : 64;
}
