using System.Text.Json.Nodes;
using Credibility.Core.Contracts;

namespace Credibility.Models.Regression;

internal static class RegressionCharts
{
    /// <summary>How far back lines start where the rated point is the book's centre, or is a date.</summary>
    private const double UsualReach = -3;

    /// <summary>A trend for each covariate, and the variances at the book's centre, where the data lie.</summary>
    public static IEnumerable<ModelChart> Of(FittedRun run)
    {
        JsonObject parameters = run.Fit.Parameters;
        IEnumerable<ResultColumn> slopes =
            run.Results.Columns.Where(column => column is { Role: ColumnRole.Coefficient, Of: not Covariates.Intercept });
        return
        [
            .. slopes.Select((slope, covariate) => Trend(slope, covariate, parameters)),
            .. VarianceChart.WithBetween(run, parameters["between_at_centre"] ?? parameters["between"]),
        ];
    }

    /// <summary>Lines start as far before the book's centre as the premiums lie after it.</summary>
    private static TrendChart Trend(ResultColumn slope, int covariate, JsonObject parameters)
    {
        string name = slope.Of;
        JsonNode? point = parameters["at"]?[name];
        double end = JsonList.Entry(point, 0);
        if (double.IsNaN(end))
        {
            return new(slope, name, $"{name}, in years from {point}", End: 0, UsualReach);
        }

        double centre = JsonList.Entry(parameters["centre"], covariate);
        bool isOffCentre = Math.Abs(end - centre) > 1e-6 * Math.Abs(end);
        return new(slope, name, name, end, isOffCentre ? 2 * (centre - end) : UsualReach);
    }
}
