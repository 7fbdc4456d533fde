using Credibility.Core.Contracts;
using Credibility.Models.Regression;

namespace Credibility.Models.Evolutionary;

/// <summary>A blend in which periods count by their age, or else the state that is expected next.</summary>
internal sealed class EvolutionaryExplanation(Chain chain) : Explanation(chain)
{
    protected override IReadOnlyList<string> RatedAt => RegressionExplanation.PointIn(Chain.Parameters);

    protected override string Averaging(ResultRow row) =>
        row.IsGroup ? base.Averaging(row) : ", weighting each period by what it says of the next,";
}
