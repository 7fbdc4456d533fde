using Credibility.Core.Contracts;
using static Credibility.Core.Contracts.Sentences;

namespace Credibility.Models.Crossed;

/// <summary>Each factor's effect, and then the cell's own experience against their sum.</summary>
internal sealed class CrossedExplanation(Chain chain) : Explanation(chain)
{
    public override string Step(int place) => IsCombination(place)
        ? Join(SumOfEffects(), base.Step(place))
        : Join(base.Step(place), $"So its effect is {Signed(Effect(Chain.Rows[place]), gap: "")}.");

    protected override string Averaging(ResultRow row) => row.IsGroup ? ", with the other factors' effects taken out," : "";

    private double Effect(ResultRow level) => level.Indicated - Collective;

    private string Signed(double value, string gap) => $"{(value < 0 ? "-" : "+")}{gap}{Number(Math.Abs(value))}";

    private string SumOfEffects()
    {
        double[] effects = [.. Chain.Above.Select(Effect)];
        double complement = Chain.Subject[ColumnRole.Complement];
        if (!Agree(Collective + effects.Sum(), complement))
        {
            return $"Together the effects give {Number(complement)}.";
        }

        string terms = string.Join(' ', effects.Select(effect => Signed(effect, gap: " ")));
        return $"Adding the effects to the book's {Chain.Noun} gives {Number(Collective)} {terms} = {Number(complement)}.";
    }
}
