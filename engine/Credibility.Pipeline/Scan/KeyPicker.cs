using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Scan;

/// <summary>Leaves a key column with some of its rows.</summary>
internal static class KeyPicker
{
    /// <param name="column">The column to change. Its storage stays.</param>
    /// <param name="rows">The rows to keep, ascending.</param>
    public static void Pick(KeyColumn column, ReadOnlySpan<int> rows)
    {
        switch (column.Storage)
        {
            case KeyStorage.Int32 or KeyStorage.Codes:
                Pick(column.Int32s, rows);
                break;
            case KeyStorage.Int64:
                Pick(column.Int64s, rows);
                break;
            default:
                Pick(column.Keys, rows);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Pick<T>(T[] values, ReadOnlySpan<int> rows)
        where T : unmanaged
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = values[rows[i]];
        }
    }
}
