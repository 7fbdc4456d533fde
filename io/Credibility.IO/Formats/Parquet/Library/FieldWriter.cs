using System.Buffers;
using Credibility.IO.Tables;
using Parquet;
using Parquet.Schema;

namespace Credibility.IO.Formats.Parquet.Library;

/// <summary>Hands one column's values to Parquet.Net, in the type that it takes for them.</summary>
internal abstract class FieldWriter(DataField field)
{
    public DataField Field { get; } = field;

    public virtual bool FitsOneGroup(int first, int rows) => true;

    public abstract void Write(ParquetRowGroupWriter group, int first, int rows);
}

/// <summary>
/// The library looks up the nullable twin of an optional field's type at run time. Naming <c>T?</c> here makes the native
/// compiler keep it.
/// </summary>
internal abstract class FieldWriter<T>(OutputColumn column)
    : FieldWriter(new DataField(column.Name, column.Optional ? typeof(T?) : typeof(T), column.Optional))
    where T : struct
{
    public override void Write(ParquetRowGroupWriter group, int first, int rows)
    {
        T[] values = ArrayPool<T>.Shared.Rent(rows);
        int[] levels = ArrayPool<int>.Shared.Rent(rows);
        int present = Convert(first, values, levels.AsSpan(0, rows));
        ReadOnlyMemory<int>? definitionLevels = null;
        if (Field.IsNullable)
        {
            definitionLevels = levels.AsMemory(0, rows);
        }

        group.WriteAllPartsAsync<T>(Field, values.AsMemory(0, present), definitionLevels, null, CancellationToken.None)
            .GetAwaiter().GetResult();
        ArrayPool<int>.Shared.Return(levels);
        ArrayPool<T>.Shared.Return(values);
    }

    /// <summary>Packs the values that are not null, and returns their number. A row's level is 0 for a null, or else 1.</summary>
    protected abstract int Convert(int first, Span<T> values, Span<int> levels);
}
