using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Memory;

namespace Credibility.Pipeline.Store;

/// <summary>Receives a page of risks with what a map made of it.</summary>
internal delegate void MappedPage(RiskPage page, Block block, Columns outputs);

/// <summary>Risks to be rated, in partitions whose parents ascend.</summary>
internal interface IRiskPages
{
    long Count { get; }

    /// <summary>The partitions' numbers, which name their parts of the results.</summary>
    PartitionRange Numbers { get; }

    /// <summary>Applies a map to one partition, page after page, on the calling thread.</summary>
    /// <remarks>A caller that uses the keys gives an arena, which gets the long ones of stored pages.</remarks>
    void Map(int partition, NodeMap map, TextArena? longKeys, MappedPage receive);
}
