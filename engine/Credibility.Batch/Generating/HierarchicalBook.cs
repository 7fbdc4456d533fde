using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Credibility.Batch.Generating;

/// <summary>Loss ratios: a mean, plus effects of region, class and risk, plus noise of variance within / weight.</summary>
internal sealed class HierarchicalBook(BookPlan plan) : ISyntheticBook
{
    private const double Mean = 0.7;
    private const double Within = 1;
    private const double BetweenRegions = 0.0025;
    private const double BetweenClasses = 0.0016;
    private const double BetweenRisks = 0.0064;

    private readonly RandomStream _regions = new(plan.Seed, 1);
    private readonly RandomStream _classes = new(plan.Seed, 2);
    private readonly RandomStream _risks = new(plan.Seed, 3);
    private readonly RandomStream _sizes = new(plan.Seed, 4);
    private readonly RandomStream _growth = new(plan.Seed, 5);
    private readonly RandomStream _noise = new(plan.Seed, 6);

    public IReadOnlyList<string> Columns => ["weight", "ratio"];

    public IReadOnlyList<string> Levels => BookKeys.Levels;

    public JsonObject Parameters => new()
    {
        ["mean"] = Mean,
        ["within"] = Within,
        ["between"] = new JsonArray(BetweenRegions, BetweenClasses, BetweenRisks),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        Span<double> weights = columns[0].AsSpan(start, rows.Length);
        Span<double> ratios = columns[1].AsSpan(start, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            RowPlace row = rows[i];
            long cell = (row.Risk * BookPlan.MostPeriods) + row.Period;
            double expected = Mean
                + (Math.Sqrt(BetweenRegions) * _regions.Bell(row.Region))
                + (Math.Sqrt(BetweenClasses) * _classes.Bell(row.Class))
                + (Math.Sqrt(BetweenRisks) * _risks.Bell(row.Risk));

            // Many small risks and a few large ones, from 10 to 140, in whole cents.
            double size = _sizes.Uniform(row.Risk);
            double weight = Math.Round((10 + (90 * size * size)) * (100 + (40 * _growth.Uniform(cell)))) / 100;
            weights[i] = weight;
            ratios[i] = expected + (Math.Sqrt(Within / weight) * _noise.Skewed(cell));
        }
    }
}
