namespace Credibility.Core.Contracts;

/// <summary>The whole book's mean from period to period. The last period is the one rated.</summary>
internal sealed record PathChart(string[] Periods, double[] Estimates, double[] Mses) : ModelChart
{
    public const string Table = "book_path";

    /// <summary>From the fit's table, if it has one.</summary>
    public static IEnumerable<ModelChart> Of(FittedRun run) => run.Fit.Tables.Where(table => table.Name == Table).Select(
        table => new PathChart([.. table.Texts[0].Values.OfType<string>()], table.Numbers[0].Values, table.Numbers[1].Values));

    public ModelTable ToTable() =>
        new(Table, [("period", Periods)], [(new ResultColumn("estimate"), Estimates), (new ResultColumn("mse"), Mses)]);
}
