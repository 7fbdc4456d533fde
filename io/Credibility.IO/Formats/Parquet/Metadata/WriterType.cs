using Credibility.IO.Formats.Parquet.Times;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Metadata;

/// <summary>A column's type in the program that wrote the file, where Parquet's own schema cannot say it.</summary>
internal sealed record WriterType(Meaning Meaning)
{
    /// <summary>The digits behind the point of a duration's seconds.</summary>
    public int Scale { get; init; }

    /// <summary>Of a timestamp; null for the reading of a clock.</summary>
    public string? Zone { get; init; }

    /// <summary>Of a period, as pandas spells it.</summary>
    public string Frequency { get; init; } = "";

    public bool Unsigned { get; init; }

    /// <summary>Programs pass on the notes of files that they rewrite, so a type counts only if it fits what is stored.</summary>
    public ParquetColumn Refine(ParquetColumn column) => (Meaning, column.Meaning, column.Physical) switch
    {
        (Meaning.Timestamp, Meaning.Timestamp, PhysicalType.Int96) => column with { Utc = Zone is not null, Zone = Zone },
        (Meaning.Timestamp, Meaning.Timestamp, _) when column.Utc => column with { Zone = Zone },
        (Meaning.Duration, Meaning.Plain, PhysicalType.Int64) => column with { Meaning = Meaning, Scale = Scale },

        // fastparquet stores a duration as a time of day, in microseconds. It may store coarser units unconverted.
        (Meaning.Duration, Meaning.Time, PhysicalType.Int64) when Scale >= 6 => column with { Meaning = Meaning },
        (Meaning.Period, Meaning.Plain, PhysicalType.Int64) => PandasPeriod.Parse(Frequency) is { } period
            ? column with { Meaning = Meaning, Period = period }
            : column with { Meaning = Meaning.Unknown },
        (Meaning.Int128, Meaning.Plain, PhysicalType.FixedLenByteArray) when column.Length == 16 =>
            column with { Meaning = Unsigned ? Meaning.UInt128 : Meaning.Int128 },
        _ => column,
    };
}
