using Credibility.Core.Contracts;

namespace Credibility.Models.Semilinear;

/// <summary>How the trimmed experience moves the premium.</summary>
internal sealed class SemilinearExplanation(Chain chain) : Explanation(chain)
{
    protected override string Weigh(ResultRow row, string source)
    {
        if (!row.Has("trimmed_mean"))
        {
            return base.Weigh(row, source);
        }

        return $"Its experience is {Number(row[ColumnRole.Experience])}, or {Number(row["trimmed_mean"])} with large claims "
            + $"trimmed. Only the trimmed figure counts: its distance from that of {source} is multiplied by "
            + $"{Number(row["multiplier"])} and added to {Number(row[ColumnRole.Complement])}, "
            + $"which gives {Number(row.Indicated)}.";
    }
}
