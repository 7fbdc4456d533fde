using System.Text.Json;
using Credibility.IO.Formats.Parquet.Format;

namespace Credibility.IO.Formats.Parquet.Metadata;

/// <summary>The entries of a footer's key-value metadata that tell what columns mean.</summary>
internal ref struct WriterNotes
{
    private ReadOnlySpan<byte> _arrow;
    private ReadOnlySpan<byte> _pandas;
    private ReadOnlySpan<byte> _spark;

    /// <summary>Reads the list of the format's KeyValue, whose fields are 1 and 2.</summary>
    public static WriterNotes Read(scoped ref ThriftReader thrift)
    {
        WriterNotes notes = default;
        for (int left = thrift.List(); left > 0; left--)
        {
            ReadOnlySpan<byte> key = [], value = [];
            for (int field = 0; thrift.NextField(ref field);)
            {
                switch (field)
                {
                    case 1: key = thrift.Binary(); break;
                    case 2: value = thrift.Binary(); break;
                    default: thrift.Skip(); break;
                }
            }

            notes._arrow = key.SequenceEqual("ARROW:schema"u8) ? value : notes._arrow;
            notes._pandas = key.SequenceEqual("pandas"u8) ? value : notes._pandas;
            notes._spark = key.SequenceEqual("org.apache.spark.sql.parquet.row.metadata"u8) ? value : notes._spark;
        }

        return notes;
    }

    /// <summary>Gives the columns their writer's types. False if the notes are damaged, which leaves them as they were.</summary>
    public readonly bool TryRefine(ParquetColumn[] columns)
    {
        Dictionary<string, WriterType>? types = Types();
        if (types is null)
        {
            return false;
        }

        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = types.GetValueOrDefault(columns[i].Name)?.Refine(columns[i]) ?? columns[i];
        }

        return true;
    }

    private static Dictionary<string, WriterType>? Try(
        ReadOnlySpan<byte> note, Func<ReadOnlySpan<byte>, Dictionary<string, WriterType>> read)
    {
        try
        {
            return note.IsEmpty ? null : read(note);
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>Arrow's schema comes first: the note of pandas outlives a change of a column's type.</summary>
    private readonly Dictionary<string, WriterType>? Types()
    {
        if (!_arrow.IsEmpty || !_pandas.IsEmpty)
        {
            return Try(_arrow, ArrowSchema.Types) ?? Try(_pandas, JsonSchemas.Pandas);
        }

        return _spark.IndexOf("\"interval "u8) >= 0 ? Try(_spark, JsonSchemas.Spark) : [];
    }
}
