using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Pipeline.Adjustments;

/// <summary>A risk's premium times the weight of all its rows, which are the rows that the excess was taken from.</summary>
internal sealed class ChargedMap : NodeMap
{
    private readonly NodeMap _premium;
    private readonly NodeMap _weight;

    private ChargedMap(NodeMap premium, NodeMap weight)
        : base(2, premium.ParentValues) => (_premium, _weight) = (premium, weight);

    /// <summary>The product is the map's first output.</summary>
    public static NodeMap Of(IModel model, Fit fit)
    {
        NodeMap rater = model.Rater(fit);
        int premium = model.Results.Place(ColumnRole.Premium);
        return model.Experience is { } experience
            ? new ChargedMap(new ChainedMap(rater, new ProductMap(premium)), new ChainedMap(experience, new ProductMap(0)))
            : new ChainedMap(rater, new ProductMap(model.Results.Place(ColumnRole.Weight), premium));
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        _premium.Apply(statistics, parent, output.SliceColumns(0, 1));
        _weight.Apply(statistics, parent, output.SliceColumns(1, 1));
        Span<double> charged = output[0], weights = output[1];
        for (int row = 0; row < charged.Length; row++)
        {
            charged[row] *= weights[row];
        }
    }
}
