using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// What a model keeps per risk: <see cref="Width"/> numbers, all zero for a risk without observations.
/// However a risk's rows are divided among the three methods, the result is the same but for rounding, and
/// merging into zeros copies exactly. A row with no weight has zeros throughout and must change nothing.
/// </summary>
/// <remarks>
/// Addresses point at consecutive doubles. One may occur twice in a list, so lists are worked through in order.
/// </remarks>
internal interface IRiskStatistics
{
    int Width { get; }

    /// <summary>Null where a risk's storage is fixed. Otherwise its observations are kept too, and passes see them so.</summary>
    RaggedLayout? Ragged => null;

    /// <summary>
    /// Names the numbers and every setting that changes them. A state serves only a job with the same signature.
    /// </summary>
    string Signature { get; }

    /// <summary>
    /// Overwrites <c>risks[i]</c> with the statistics of the rows from <c>starts[i]</c> up to <c>starts[i + 1]</c>.
    /// </summary>
    void Summarise(Columns rows, ReadOnlySpan<int> starts, ReadOnlySpan<nint> risks);

    /// <summary>Adds the row at <c>rows[i]</c> to the statistics at <c>risks[i]</c>.</summary>
    void Add(ReadOnlySpan<nint> rows, ReadOnlySpan<nint> risks);

    /// <summary>Merges the statistics at <c>parts[i]</c> into those at <c>risks[i]</c>.</summary>
    void Merge(ReadOnlySpan<nint> parts, ReadOnlySpan<nint> risks);
}
