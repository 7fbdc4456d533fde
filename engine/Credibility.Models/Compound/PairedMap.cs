using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Compound;

/// <summary>The outputs of two maps of the same statistics, side by side.</summary>
internal sealed class PairedMap(NodeMap left, NodeMap right)
    : NodeMap(left.Outputs + right.Outputs, [.. left.ParentValues, .. right.ParentValues])
{
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        int split = left.ParentValues.Length;
        left.Apply(statistics, parent.SliceColumns(0, split), output.SliceColumns(0, left.Outputs));
        right.Apply(
            statistics, parent.SliceColumns(split, right.ParentValues.Length), output.SliceColumns(left.Outputs, right.Outputs));
    }
}
