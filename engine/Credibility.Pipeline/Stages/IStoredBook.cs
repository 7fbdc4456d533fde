using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Stages;

/// <summary>The rows that an earlier run has already summed.</summary>
internal interface IStoredBook
{
    /// <summary>The statistics of its risks, each segment with its number of partitions.</summary>
    IReadOnlyList<(Segment Segment, int Partitions)> Risks { get; }

    void AddTo(ControlTotals totals, InputSet inputs);

    /// <summary>Whether a file is one of its own.</summary>
    bool Holds(string path);
}
