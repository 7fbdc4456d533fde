namespace Credibility.Batch.Jobs;

/// <summary>The periods that <c>--from</c> and <c>--to</c> keep.</summary>
internal sealed class PeriodWindow
{
}
