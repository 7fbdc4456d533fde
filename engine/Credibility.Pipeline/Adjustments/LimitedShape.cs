using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Adjustments;

/// <summary>The columns of the premiums: the model's, then <c>indicated</c> and <c>limit</c>, then <c>previous</c>.</summary>
internal sealed class LimitedShape
{
    public LimitedShape(ResultShape model, bool adjusts, bool hasPrevious)
    {
        List<ResultColumn> columns = [.. model.Columns];
        Premium = model.Place(ColumnRole.Premium);
        if (adjusts)
        {
            Indicated = columns.Count;
            columns.Add(ResultColumn.For(ColumnRole.Indicated));
            Limit = columns.Count;
            columns.Add(ResultColumn.For(ColumnRole.Limit) with { Labels = Bounds.Names });
        }

        if (hasPrevious)
        {
            Previous = columns.Count;
            columns.Add(ResultColumn.For(ColumnRole.Previous));
        }

        Results = model with { Columns = columns };
    }

    public ResultShape Results { get; }

    public int Premium { get; }

    public int? Indicated { get; }

    public int? Limit { get; }

    public int? Previous { get; }
}
