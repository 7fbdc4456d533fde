using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

/// <summary>A matrix stored as strips of 16 columns, each row after row, so that products read memory in sequence.</summary>
internal sealed class Strips(int rows, int strips)
{
    public const int Width = 16, Tile = Width * Width;

    private readonly double[] _values = new double[rows * strips * Width];

    /// <summary>The strips that so many columns need.</summary>
    public static int Covering(int columns) => (columns + Width - 1) / Width;

    public void Clear() => Array.Clear(_values);

    /// <summary>Some of a strip's rows.</summary>
    public Span<double> Rows(int strip, int first, int count) => _values.AsSpan(((strip * rows) + first) * Width, count * Width);

    public Span<double> TileAt(int block, int strip) => Rows(strip, block * Width, Width);

    /// <summary>Takes leftᵀ right from a tile. Each entry is summed row by row, so the vector width changes no bit.</summary>
    public static unsafe void SubtractProduct(Span<double> tile, ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Debug.Assert(tile.Length == Tile && left.Length == right.Length && left.Length % Width == 0);
        fixed (double* target = tile, lefts = left, rights = right)
        {
            var product = new Product(target, lefts, rights, left.Length);
            Simd.Run(ref product);
        }
    }

    private readonly unsafe struct Product(double* tile, double* left, double* right, int length) : ILoop
    {
        /// <summary>So many numbers of both strips stay in the first-level cache while the tile's parts take turns.</summary>
        private const int Stretch = 64 * Width;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int from = 0; from < length; from += Stretch)
            {
                for (int row = 0; row < Width; row += 4)
                {
                    for (int column = 0; column < Width; column += 2 * T.Count)
                    {
                        FourRows<T>(
                            tile + (row * Width) + column, left + from + row, right + from + column,
                            Math.Min(Stretch, length - from));
                    }
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private static void FourRows<T>(double* target, double* lefts, double* rights, int count)
            where T : unmanaged, ILanes<T>
        {
            double* second = target + T.Count;
            T a0 = T.Load(target), a1 = T.Load(second), b0 = T.Load(target + Width), b1 = T.Load(second + Width);
            T c0 = T.Load(target + (2 * Width)), c1 = T.Load(second + (2 * Width));
            T d0 = T.Load(target + (3 * Width)), d1 = T.Load(second + (3 * Width));
            for (double* end = lefts + count; lefts < end; lefts += Width, rights += Width)
            {
                T low = T.Load(rights), high = T.Load(rights + T.Count);
                T a = lefts[0], b = lefts[1], c = lefts[2], d = lefts[3];
                a0 -= a * low;
                a1 -= a * high;
                b0 -= b * low;
                b1 -= b * high;
                c0 -= c * low;
                c1 -= c * high;
                d0 -= d * low;
                d1 -= d * high;
            }

            a0.Store(target);
            a1.Store(second);
            b0.Store(target + Width);
            b1.Store(second + Width);
            c0.Store(target + (2 * Width));
            c1.Store(second + (2 * Width));
            d0.Store(target + (3 * Width));
            d1.Store(second + (3 * Width));
        }
    }
}
