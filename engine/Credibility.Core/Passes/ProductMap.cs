using System.Numerics.Tensors;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>One column of the statistics, or the product of two.</summary>
internal sealed class ProductMap(int column, int? other = null) : NodeMap(1)
{
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        if (other is int second)
        {
            TensorPrimitives.Multiply<double>(statistics[column], statistics[second], output[0]);
        }
        else
        {
            statistics[column].CopyTo(output[0]);
        }
    }
}
