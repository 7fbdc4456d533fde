using Credibility.IO.Tables;
using Parquet;
using Parquet.Schema;

namespace Credibility.IO.Formats.Parquet.Library;

/// <summary>Hands decimals over, which the library stores as whole numbers up to a precision of 18.</summary>
internal sealed class DecimalFieldWriter(DecimalOutput column)
    : FieldWriter(new DecimalDataField(column.Name, column.Precision, column.Scale, isNullable: false))
{
    public override void Write(ParquetRowGroupWriter group, int first, int rows) =>
        group.WriteAllPartsAsync<decimal>(Field, column.Values.AsMemory(first, rows), null, null, CancellationToken.None)
            .GetAwaiter().GetResult();
}
