using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>One column of the statistics, or the product of two.</summary>
internal sealed class ProductMap(int column, int? other = null) : NodeMap(1)
{
    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Span<double> products = output[0];
        statistics[column].CopyTo(products);
        ReadOnlySpan<double> factors = other is int second ? statistics[second] : [];
        for (int row = 0; row < factors.Length; row++)
        {
            products[row] *= factors[row];
        }
    }
}
