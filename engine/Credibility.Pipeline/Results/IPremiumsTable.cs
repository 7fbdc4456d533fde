using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>The table of premiums, to which threads add whole partitions in any order.</summary>
internal interface IPremiumsTable : IDisposable
{
    IPremiumsPart Open(int partition);

    /// <summary>Completes the table, after every part has been, by this process or another.</summary>
    void Finish();
}

internal interface IPremiumsPart : IDisposable
{
    /// <summary>Takes the partition's next page. Its long keys stay valid until the part is finished.</summary>
    void Add(RiskPage page, Block block, Columns results);

    void Finish();
}
