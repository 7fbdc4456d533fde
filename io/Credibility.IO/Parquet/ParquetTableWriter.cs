using Credibility.IO.Columns;
using Credibility.IO.Writing;
using ParquetSharp;
using ParquetSharp.Schema;

namespace Credibility.IO.Parquet;

/// <summary>Writes a Parquet file, a row group at a time.</summary>
internal sealed unsafe class ParquetTableWriter : ITableWriter
{
    private readonly IReadOnlyList<OutputColumn> _columns;
    private readonly ParquetFileWriter _writer;
    private short[] _present = [];
    private Key[] _buffer = [];

    public ParquetTableWriter(string path, IReadOnlyList<OutputColumn> columns)
    {
        _columns = columns;
        using var builder = new WriterPropertiesBuilder();
        builder.Compression(Compression.Uncompressed).DisableDictionary().DisableStatistics();
        foreach (OutputColumn column in columns)
        {
            _ = column.Repetitive ? builder.EnableDictionary(column.Name) : builder;
            _ = column is KeyOutput ? builder.EnableStatistics(column.Name) : builder;
        }

        using WriterProperties properties = builder.Build();
        using var schema = new GroupNode("schema", Repetition.Required, [.. columns.Select(Describe)]);
        _writer = new ParquetFileWriter(path, schema, properties);
    }

    public void Write(int rows)
    {
        if (_buffer.Length < rows)
        {
            (_buffer, _present) = (new Key[rows], new short[rows]);
        }

        using RowGroupWriter group = _writer.AppendRowGroup();
        foreach (OutputColumn column in _columns)
        {
            using ColumnWriter writer = group.NextColumn();
            if (column is NumberOutput numbers)
            {
                double[] values = numbers.Values;
                if (numbers.Whole)
                {
                    Write(writer, rows, i => !column.Optional || !double.IsNaN(values[i]), i => (long)values[i]);
                }
                else
                {
                    Write(writer, rows, i => !column.Optional || !double.IsNaN(values[i]), i => values[i]);
                }

                continue;
            }

            Key[] keys = ((KeyOutput)column).Values;
            fixed (Key* pinned = keys)
            {
                bool Present(int i) => !column.Optional || !keys[i].IsMissing;
                switch (writer.Type)
                {
                    case PhysicalType.Int32: Write(writer, rows, Present, i => (int)keys[i].Integer); break;
                    case PhysicalType.Int64: Write(writer, rows, Present, i => keys[i].Integer); break;
                    default: Write(writer, rows, Present, i => Point(keys[i].Text)); break;
                }
            }
        }
    }

    public void Finish() => _writer.Close();

    public void Dispose() => _writer.Dispose();

    private static ByteArray Point(ReadOnlySpan<byte> text)
    {
        fixed (byte* start = text)
        {
            return new ByteArray((nint)start, text.Length);
        }
    }

    private static Node Describe(OutputColumn column)
    {
        (LogicalType logical, PhysicalType physical) = column switch
        {
            KeyOutput { Type: KeyType.Text } => (LogicalType.String(), PhysicalType.ByteArray),
            KeyOutput { Type: KeyType.Date } => (LogicalType.Date(), PhysicalType.Int32),
            KeyOutput { Type: var type } => (
                LogicalType.Int(8 << ((type - KeyType.Int8) % 4), type < KeyType.UInt8),
                type is KeyType.Int64 or KeyType.UInt64 ? PhysicalType.Int64 : PhysicalType.Int32),
            NumberOutput { Whole: true } => (LogicalType.None(), PhysicalType.Int64),
            _ => (LogicalType.None(), PhysicalType.Double),
        };
        return new PrimitiveNode(column.Name, column.Optional ? Repetition.Optional : Repetition.Required, logical, physical);
    }

    private void Write<T>(ColumnWriter writer, int rows, Func<int, bool> present, Func<int, T> value)
        where T : unmanaged
    {
        Span<T> values = System.Runtime.InteropServices.MemoryMarshal.Cast<Key, T>(_buffer.AsSpan());
        int count = 0;
        for (int i = 0; i < rows; i++)
        {
            _present[i] = (short)(present(i) ? 1 : 0);
            if (_present[i] == 1)
            {
                values[count++] = value(i);
            }
        }

        ((ColumnWriter<T>)writer).WriteBatch(rows, _present.AsSpan(0, rows), default, values[..rows]);
    }
}
