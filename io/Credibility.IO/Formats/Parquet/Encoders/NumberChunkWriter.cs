using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Encoders;

/// <summary>Writes doubles straight from the caller's buffer, or whole numbers as 64-bit integers.</summary>
internal sealed class NumberChunkWriter(NumberOutput column)
    : ChunkWriter<double>(column, column.Whole ? PhysicalType.Int64 : PhysicalType.Double, column.Values)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool AnyMissing(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> missing = Vector<double>.Zero;
        foreach (Vector<double> vector in vectors)
        {
            missing |= Vector.IsNaN(vector);
        }

        bool any = Vector.AsVectorInt64(missing) != Vector<long>.Zero;
        foreach (double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            any |= double.IsNaN(value);
        }

        return any;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ReadOnlySpan<byte> EncodePlain(ReadOnlySpan<double> values, PageBuffer buffer)
    {
        if (Physical == PhysicalType.Double)
        {
            return MemoryMarshal.AsBytes(values);
        }

        Span<long> whole = buffer.Take<long>(values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            whole[i] = double.ConvertToIntegerNative<long>(values[i]);
        }

        return MemoryMarshal.AsBytes(whole);
    }
}
