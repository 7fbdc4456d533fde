using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>
/// Writes one column's part of each row group, and describes it for the footer.
/// The numbers below are the fields of the format's SchemaElement, ColumnChunk, ColumnMetaData and Statistics.
/// </summary>
internal abstract class ChunkWriter(OutputColumn column, PhysicalType physical)
{
    private readonly byte[] _name = System.Text.Encoding.UTF8.GetBytes(column.Name);

    protected OutputColumn Column => column;

    protected PhysicalType Physical => physical;

    public void DescribeColumn(ThriftWriter footer)
    {
        Annotate(footer.Begin().Int32(1, (int)physical).Int32(3, column.Optional ? 1 : 0).Binary(4, _name));
        footer.End();
    }

    public abstract void Write(int rows, PageWriter pages, ThriftWriter footer);

    protected virtual void Annotate(ThriftWriter element)
    {
    }

    /// <summary>Leaves the chunk's statistics open, for its min and max.</summary>
    protected void BeginChunk(ThriftWriter footer, int rows, int nulls, long start, long dataStart, long end)
    {
        bool indexed = dataStart > start;
        footer.Begin().Int64(2, 0).Begin(3).Int32(1, (int)physical).List(2, ThriftType.Int32, indexed ? 3 : 2);
        footer.Element((int)PageEncoding.Plain).Element((int)PageEncoding.Rle);
        if (indexed)
        {
            footer.Element((int)PageEncoding.RleDictionary);
        }

        footer.List(3, ThriftType.Binary, 1).Element(_name).Int32(4, (int)Codec.Uncompressed);
        footer.Int64(5, rows).Int64(6, end - start).Int64(7, end - start).Int64(9, dataStart);
        if (indexed)
        {
            footer.Int64(11, start);
        }

        footer.Begin(12).Int64(3, nulls);
    }
}

/// <summary>The part that keys and doubles share: nulls, dictionaries and the cutting into pages.</summary>
internal abstract class ChunkWriter<T>(OutputColumn column, PhysicalType physical, T[] buffer) : ChunkWriter(column, physical)
    where T : unmanaged
{
    // A page stays in the cache between its encoding and the write.
    private const int PageRows = 32 * 1024;

    // Long text makes pages shorter, and dictionaries too.
    private const int PageBytes = 2 << 20, DictionaryBytes = 8 << 20;

    public override void Write(int rows, PageWriter pages, ThriftWriter footer)
    {
        ReadOnlySpan<T> values = buffer.AsSpan(0, rows);
        Span<ushort> marks = [];
        if (Column.Optional && AnyMissing(values))
        {
            marks = pages.Marks.Take<ushort>(rows);
            values = KeepPresent(values, marks, pages.Present.Take<T>(rows));
        }

        long start = pages.Position;
        Span<T> entries = [];
        Span<ushort> indices = [];
        if (Column.Repetitive || ValueDictionary.StartsWithRuns(values))
        {
            entries = pages.Entries.Take<T>(ValueDictionary.MaxEntries);
            indices = pages.Indices.Take<ushort>(values.Length);
            Span<ushort> slots = pages.Slots.Take<ushort>(ValueDictionary.Slots);
            entries = entries[..ValueDictionary.Build(values, slots, entries, indices)];
        }

        int valueBytes = UsualBytes(values);
        entries = (long)entries.Length * valueBytes > DictionaryBytes ? [] : entries;
        int fullPage = entries.IsEmpty ? Math.Clamp(PageBytes / valueBytes, 1, PageRows) : PageRows;
        if (!entries.IsEmpty)
        {
            pages.WriteDictionary(entries.Length, EncodePlain(entries, pages.Values));
        }

        long dataStart = pages.Position;
        for (int row = 0, next = 0; row < rows; row += fullPage)
        {
            int pageRows = Math.Min(fullPage, rows - row);
            Span<ushort> pageMarks = marks.IsEmpty ? [] : marks.Slice(row, pageRows);
            int count = pageRows - pageMarks.Count((ushort)0);
            Span<byte> levels = Column.Optional ? EncodeLevels(pageMarks, pageRows, pages.Levels) : [];
            if (entries.IsEmpty)
            {
                pages.WriteData(pageRows, PageEncoding.Plain, levels, EncodePlain(values.Slice(next, count), pages.Values));
            }
            else
            {
                Span<byte> encoded = EncodeIndices(indices.Slice(next, count), entries.Length, pages.Values);
                pages.WriteData(pageRows, PageEncoding.RleDictionary, levels, encoded);
            }

            next += count;
        }

        BeginChunk(footer, rows, rows - values.Length, start, dataStart, pages.Position);
        DescribeRange(entries.IsEmpty ? values : entries, footer);
        footer.End().End().End();
    }

    protected abstract bool AnyMissing(ReadOnlySpan<T> values);

    protected abstract ReadOnlySpan<byte> EncodePlain(ReadOnlySpan<T> values, PageBuffer buffer);

    protected virtual int UsualBytes(ReadOnlySpan<T> values) => Unsafe.SizeOf<T>();

    protected virtual void DescribeRange(ReadOnlySpan<T> values, ThriftWriter statistics)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<T> KeepPresent(ReadOnlySpan<T> values, Span<ushort> marks, Span<T> present)
    {
        Debug.Assert(typeof(T) == typeof(Key) || typeof(T) == typeof(double));
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            T value = values[i];
            present[count] = value;
            bool missing = typeof(T) == typeof(Key)
                ? Unsafe.BitCast<T, Key>(value).IsMissing
                : double.IsNaN(Unsafe.BitCast<T, double>(value));
            ushort mark = (ushort)(missing ? 0 : 1);
            marks[i] = mark;
            count += mark;
        }

        return present[..count];
    }

    private static Span<byte> EncodeLevels(ReadOnlySpan<ushort> marks, int rows, PageBuffer buffer)
    {
        Span<byte> bytes = buffer.Take<byte>(sizeof(int) + RunEncoder.MaxBytes(marks.Length));
        Span<byte> runs = bytes[sizeof(int)..];
        int length = marks.IsEmpty ? RunEncoder.Repeat(1, rows, 1, runs) : RunEncoder.Encode(marks, 1, runs);
        MemoryMarshal.Write(bytes, length);
        return bytes[..(sizeof(int) + length)];
    }

    private static Span<byte> EncodeIndices(ReadOnlySpan<ushort> indices, int entries, PageBuffer buffer)
    {
        Span<byte> bytes = buffer.Take<byte>(1 + RunEncoder.MaxBytes(indices.Length));
        bytes[0] = (byte)RunEncoder.Width(entries);
        return bytes[..(1 + RunEncoder.Encode(indices, bytes[0], bytes[1..]))];
    }
}
