using System.Runtime.CompilerServices;
using static Credibility.Core.Numerics.Strips;

namespace Credibility.Core.Numerics;

/// <summary>Factorises a symmetric matrix as RᵀR and inverts it, a tile at a time. It is padded with the identity.</summary>
internal sealed class BlockedCholesky : DenseCholesky
{
    private readonly int _size, _blocks;
    private readonly Strips _upper, _inverseLower;

    public BlockedCholesky(int size)
    {
        (_size, _blocks) = (size, Covering(size));
        (_upper, _inverseLower) = (new Strips(_blocks * Width, _blocks), new Strips(_blocks * Width, _blocks));
    }

    [MethodImpl(Simd.Hot)]
    public override bool TryFactorise(double[] matrix, double[] diagonal)
    {
        LogDeterminant = 0;
        Span<double> minPivots = stackalloc double[Width];
        for (int block = 0; block < _blocks; block++)
        {
            int first = block * Width;
            Span<double> pivots = _upper.TileAt(block, block);
            for (int strip = block; strip < _blocks; strip++)
            {
                Span<double> tile = _upper.TileAt(block, strip);
                tile.Clear();
                int columns = Math.Min(Width, _size - (strip * Width));
                for (int row = first; row < Math.Min(_size, first + Width); row++)
                {
                    matrix.AsSpan((row * _size) + (strip * Width), columns).CopyTo(tile[((row - first) * Width)..]);
                }

                if (strip == block)
                {
                    AddDiagonal(tile, diagonal.AsSpan(first), minPivots);
                }

                SubtractProduct(tile, _upper.Rows(block, 0, first), _upper.Rows(strip, 0, first));
                if (strip > block)
                {
                    Substitute(pivots, tile);
                }
                else if (!TryFactoriseTile(tile, minPivots))
                {
                    return false;
                }
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public override void Solve(double[] vector)
    {
        for (int i = 0; i < _size; i++)
        {
            ReadOnlySpan<double> column = _upper.Rows(i / Width, 0, i + 1)[(i % Width)..];
            double rest = vector[i];
            for (int k = 0; k < i; k++)
            {
                rest -= column[k * Width] * vector[k];
            }

            vector[i] = rest / column[i * Width];
        }

        for (int i = _size - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> column = _upper.Rows(i / Width, 0, i + 1)[(i % Width)..];
            double solved = vector[i] / column[i * Width];
            vector[i] = solved;
            for (int k = 0; k < i; k++)
            {
                vector[k] -= column[k * Width] * solved;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Invert(double[] inverse)
    {
        for (int strip = 0; strip < _blocks; strip++)
        {
            for (int block = strip; block < _blocks; block++)
            {
                Span<double> tile = _inverseLower.TileAt(block, strip);
                tile.Clear();
                if (block == strip)
                {
                    for (int i = 0; i < Width; i++)
                    {
                        tile[i * (Width + 1)] = 1;
                    }
                }

                int first = strip * Width, rows = (block - strip) * Width;
                SubtractProduct(tile, _upper.Rows(block, first, rows), _inverseLower.Rows(strip, first, rows));
                Substitute(_upper.TileAt(block, block), tile);
            }
        }

        Span<double> negated = stackalloc double[Tile];
        for (int block = 0; block < _blocks; block++)
        {
            int first = block * Width, rows = (_blocks - block) * Width;
            for (int strip = 0; strip <= block; strip++)
            {
                negated.Clear();
                SubtractProduct(negated, _inverseLower.Rows(block, first, rows), _inverseLower.Rows(strip, first, rows));
                for (int i = 0; i < Math.Min(Width, _size - first); i++)
                {
                    for (int j = 0, column = strip * Width; j < Math.Min(Width, _size - (strip * Width)); j++, column++)
                    {
                        int row = first + i;
                        inverse[(row * _size) + column] = inverse[(column * _size) + row] = -negated[(i * Width) + j];
                    }
                }
            }
        }
    }

    /// <summary>Beyond the end of the diagonal lies the padding, which gets ones.</summary>
    private static void AddDiagonal(Span<double> tile, ReadOnlySpan<double> diagonal, Span<double> minPivots)
    {
        for (int i = 0; i < Width; i++)
        {
            tile[i * (Width + 1)] += i < diagonal.Length ? diagonal[i] : 1;
            minPivots[i] = MinPivot * tile[i * (Width + 1)];
        }
    }

    private bool TryFactoriseTile(Span<double> tile, ReadOnlySpan<double> minPivots)
    {
        for (int i = 0; i < Width; i++)
        {
            Span<double> row = tile.Slice(i * Width, Width);
            if (!(row[i] > minPivots[i] && row[i] > 0))
            {
                return false;
            }

            LogDeterminant += Math.Log(row[i]);
            double root = Math.Sqrt(row[i]);
            for (int j = i; j < Width; j++)
            {
                row[j] /= root;
            }

            for (int k = i + 1; k < Width; k++)
            {
                for (int j = k; j < Width; j++)
                {
                    tile[(k * Width) + j] -= row[k] * row[j];
                }
            }
        }

        return true;
    }

    /// <summary>Divides a tile, from the left, by the transpose of a triangular one.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Substitute(ReadOnlySpan<double> pivots, Span<double> tile)
    {
        for (int i = 0; i < Width; i++)
        {
            Span<double> row = tile.Slice(i * Width, Width);
            for (int k = 0; k < i; k++)
            {
                ReadOnlySpan<double> solved = tile.Slice(k * Width, Width);
                double share = pivots[(k * Width) + i];
                for (int j = 0; j < Width; j++)
                {
                    row[j] -= share * solved[j];
                }
            }

            for (int j = 0; j < Width; j++)
            {
                row[j] /= pivots[i * (Width + 1)];
            }
        }
    }
}
