using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using static Credibility.Core.Numerics.Strips;

namespace Credibility.Models.Crossed.Exact;

/// <summary>
/// The errors that concern the largest factor's levels, from the covariance of the dense unknowns' errors. Each needs that
/// matrix times the level's margin: entry by entry, or for 16 crowded levels at once as a product of strips.
/// </summary>
internal readonly ref struct LevelErrors
{
    private readonly Equations _equations;
    private readonly ReadOnlySpan<double> _covariance;
    private readonly double[] _shared;
    private readonly Strips? _strips;
    private readonly double[] _margins = [], _products = [];

    [MethodImpl(Simd.Hot)]
    public LevelErrors(Equations equations, ReadOnlySpan<double> covariance)
    {
        int size = equations.Size, strips = Covering(size);
        _covariance = covariance;
        (_equations, _shared, Margin) = (equations, new double[size], new Margin(equations));
        for (int level = 0; level < equations.Totals.Length; level += Width)
        {
            if (Margin.IsCrowded(level))
            {
                _strips = new Strips(size, strips);
                break;
            }
        }

        if (_strips is null)
        {
            return;
        }

        (_margins, _products) = (new double[size * Width], new double[strips * Tile]);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column += Width)
            {
                Span<double> target = _strips.Rows(column / Width, row, 1);
                covariance.Slice((row * size) + column, Math.Min(Width, size - column)).CopyTo(target);
            }
        }
    }

    /// <summary>The latest level's.</summary>
    public Margin Margin { get; }

    /// <summary>At each of the margin's positions, that unknown's covariance with the latest level's premium.</summary>
    public ReadOnlySpan<double> Shared => _shared;

    /// <summary>The mse of a level's premium, and the book's precision about its effect. Ask level after level.</summary>
    [MethodImpl(Simd.Hot)]
    public (double Mse, double Precision) Next(int level)
    {
        bool crowded = Margin.IsCrowded(level);
        if (crowded && level % Width == 0)
        {
            Multiply(level);
        }

        Margin.Gather(level);
        int size = _shared.Length;
        (double total, double kept, double variance) = (Margin.Total, Margin.Kept, Margin.Variance);
        ReadOnlySpan<double> ofMean = _covariance[((size - 1) * size)..];
        double square = 0, withMean = Margin.Dot(ofMean);
        for (int i = 0; i < Margin.Positions.Length; i++)
        {
            int position = Margin.Positions[i];
            double product = crowded
                ? -_products[(position * Width) + (level % Width)]
                : Margin.Dot(_covariance.Slice(position * size, size));
            square += Margin.Values[i] * product;
            _shared[position] = (kept * ofMean[position]) - (variance * product);
        }

        return (
            variance + (kept * kept * ofMean[^1]) - (2 * kept * variance * withMean) + (variance * variance * square),
            kept * (total - (kept * (square + (total * ((2 * withMean) + (total * ofMean[^1])))))));
    }

    [MethodImpl(Simd.Hot)]
    private void Multiply(int first)
    {
        Array.Clear(_margins);
        Array.Clear(_products);
        for (int level = first; level < Math.Min(first + Width, _equations.Totals.Length); level++)
        {
            Margin.Gather(level);
            for (int i = 0; i < Margin.Positions.Length; i++)
            {
                _margins[(Margin.Positions[i] * Width) + level - first] = Margin.Values[i];
            }
        }

        for (int strip = 0; strip < _products.Length / Tile; strip++)
        {
            SubtractProduct(_products.AsSpan(strip * Tile, Tile), _strips!.Rows(strip, 0, _shared.Length), _margins);
        }
    }
}
