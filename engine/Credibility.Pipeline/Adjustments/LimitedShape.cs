using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Adjustments;

/// <summary>The columns of the premiums: the model's, then <c>indicated</c> and <c>limit</c>, then <c>previous</c>.</summary>
internal sealed class LimitedShape
{
    public LimitedShape(ResultShape model, bool adjusts, bool hasPrevious)
    {
        List<ResultColumn> columns = [.. model.Columns];
        Premium = PremiumOf(model);
        if (adjusts)
        {
            (Indicated, Limit) = (columns.Count, columns.Count + 1);
            columns.AddRange(new ResultColumn("indicated"), new("limit", ResultKind.OptionalNumber) { Labels = Bounds.Names });
        }

        if (hasPrevious)
        {
            Previous = columns.Count;
            columns.Add(new("previous", ResultKind.OptionalNumber));
        }

        Results = model with { Columns = columns };
    }

    public ResultShape Results { get; }

    public int Premium { get; }

    public int? Indicated { get; }

    public int? Limit { get; }

    public int? Previous { get; }

    /// <summary>The place of the column <c>premium</c>, or -1.</summary>
    public static int PremiumOf(ResultShape model) => model.Place("premium");
}
