using System.Runtime.CompilerServices;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Sizes far beyond real use, past which a file is refused before it can take much memory.</summary>
internal static class ParquetLimits
{
    public const int KeyBytes = 4096;
    public const int Columns = 100_000;
    public const int FooterBytes = 256 << 20;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckKey(int bytes)
    {
        if (bytes > KeyBytes)
        {
            RefuseKey(bytes);
        }
    }

    public static int CheckColumns(int count) => count <= Columns
        ? count
        : throw new NotSupportedException($"it has over {Columns:N0} columns. Export only those that the job needs");

    public static void CheckFooter(int bytes)
    {
        if (bytes > FooterBytes)
        {
            throw new NotSupportedException(
                $"its footer takes over {FooterBytes >> 20} MB. Export it with fewer columns or larger row groups");
        }
    }

    private static void RefuseKey(int bytes) =>
        throw new NotSupportedException($"a value has {bytes:N0} bytes, and {KeyBytes:N0} is the most. Name another column");
}
