using System.Runtime.CompilerServices;
using Credibility.Core.Kernels;
using Credibility.IO.Columns;

namespace Credibility.Batch.Scanning;

/// <summary>Leaves a key column with some or all of its rows, as <see cref="KeyStorage.Keys"/>.</summary>
internal static class KeyPicker
{
    /// <param name="column">The column to change.</param>
    /// <param name="rows">The rows to keep, ascending.</param>
    [MethodImpl(Simd.Hot)]
    public static void Pick(KeyColumn column, ReadOnlySpan<int> rows)
    {
        Key[] keys = column.Keys;
        for (int i = 0; i < rows.Length; i++)
        {
            keys[i] = column[rows[i]];
        }

        column.Storage = KeyStorage.Keys;
    }

    [MethodImpl(Simd.Hot)]
    public static void PickAll(KeyColumn column, int rows)
    {
        Key[] keys = column.Keys;
        for (int row = 0; column.Storage != KeyStorage.Keys && row < rows; row++)
        {
            keys[row] = column[row];
        }

        column.Storage = KeyStorage.Keys;
    }
}
