using Credibility.IO.Columns;

namespace Credibility.Batch.Estimating;

/// <summary>
/// The finished risks of one partition, in the order of their parents, and within a parent in the order of the files.
/// </summary>
/// <param name="Pages">The risks.</param>
/// <param name="LongKeys">Holds their long keys.</param>
internal sealed record Partition(IReadOnlyList<RiskPage> Pages, TextArena LongKeys)
{
    public int Risks { get; } = Pages.Sum(page => page.Rows);
}
