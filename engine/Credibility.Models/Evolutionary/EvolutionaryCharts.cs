using Credibility.Core.Contracts;

namespace Credibility.Models.Evolutionary;

internal static class EvolutionaryCharts
{
    private const int PeriodsDrawn = 3;

    /// <summary>A slope's trend or the book's path. A variance that grows with time is not divided among the levels.</summary>
    public static IEnumerable<ModelChart> Of(FittedRun run)
    {
        if (run.Results.Place(ColumnRole.State, "slope") is >= 0 and int slope)
        {
            return [new TrendChart(run.Results.Columns[slope], "period", "periods from the one rated", End: 0, -PeriodsDrawn)];
        }

        bool varianceGrows = run.Fit.Parameters.ContainsKey("drift") || run.Results.Places(ColumnRole.State).Length > 0;
        return varianceGrows ? PathChart.Of(run) : VarianceChart.ForEachMeasure(run);
    }
}
