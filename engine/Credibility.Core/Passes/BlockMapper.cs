using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Passes;

/// <summary>One thread's buffers for applying maps to blocks of up to <paramref name="capacity"/> nodes.</summary>
internal sealed class BlockMapper(int capacity) : IDisposable
{
    private ColumnBuffer _parent = new(0, capacity);
    private ColumnBuffer _output = new(0, capacity);

    /// <summary>The map's outputs for the block, valid until the next call.</summary>
    public Columns Apply(NodeMap map, Block block)
    {
        Columns output = Reserve(ref _output, map.Outputs, block.Statistics.Rows);
        Apply(map, block, output);
        return output;
    }

    public void Apply(NodeMap map, Block block, Columns output)
    {
        Columns parent = Reserve(ref _parent, map.ParentValues.Length, block.Statistics.Rows);
        for (int column = 0; column < parent.Width; column++)
        {
            Runs.Repeat(map.ParentValues[column], block.RunParents, block.RunEnds, parent[column]);
        }

        map.Apply(block.Statistics, parent, output);
    }

    public void Dispose()
    {
        _parent.Dispose();
        _output.Dispose();
    }

    [MethodImpl(Simd.Inline)]
    private Columns Reserve(ref ColumnBuffer buffer, int width, int rows)
    {
        if (buffer.All.Width < width)
        {
            buffer = new ColumnBuffer(width, capacity);
        }

        return buffer.First(rows).SliceColumns(0, width);
    }
}
