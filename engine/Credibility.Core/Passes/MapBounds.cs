using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>The precondition of a <see cref="NodeMap"/> that goes through its columns unchecked.</summary>
internal static class MapBounds
{
    /// <summary>Whether there are <paramref name="reads"/> statistics, the parent's values and room for outputs.</summary>
    public static bool CanApply(this NodeMap map, Columns statistics, Columns parent, Columns output, int reads)
    {
        int values = map.ParentValues.Length;
        bool hasParent = values == 0 || (parent.Width >= values && parent.Rows >= statistics.Rows);
        return statistics.Width >= reads && hasParent && output.Width >= map.Outputs && output.Rows >= statistics.Rows;
    }
}
