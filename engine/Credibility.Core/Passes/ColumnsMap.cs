using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>Some columns of the statistics, as they are.</summary>
internal sealed class ColumnsMap(params int[] columns) : NodeMap(columns.Length)
{
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            statistics[columns[i]].CopyTo(output[i]);
        }
    }
}
