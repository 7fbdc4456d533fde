using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Models.Synthetic;

namespace Credibility.Models.Evolutionary;

/// <summary>Loss ratios in which the book and each region, class and risk walk, and every year has a shock of its own.</summary>
internal sealed class PooledBook(ulong seed) : ISyntheticBook
{
    private const double Mean = 0.7, Within = 1, BookDrift = 0.0004, BookShock = 0.0002;

    private readonly Population _population = new(seed, [], []);
    private readonly Walks _risks = new(new(seed, 7), Between: 0.0064, Drift: 0.0009);
    private readonly Walks _classes = new(new(seed, 8), Between: 0.0016, Drift: 0.0002);
    private readonly Walks _regions = new(new(seed, 9), Between: 0.0025, Drift: 0.0001);
    private readonly Walks _book = new(new(seed, 10), Between: 0, BookDrift);
    private readonly RandomStream _shocks = new(seed, 11);

    public static BookVariant Variant { get; } = new(
        new OptionSpec("pool", null, "With --model evolutionary: regions, classes and the book walk too, and years have shocks."),
        seed => new PooledBook(seed));

    public IReadOnlyList<string> Columns => ["weight", "ratio"];

    public string Options => "--pool --ratio ratio --weight weight --period year";

    public JsonObject Parameters => new()
    {
        ["pool"] = true,
        ["within"] = Within,
        ["between"] = new JsonArray(_regions.Between, _classes.Between, _risks.Between),
        ["drift"] = new JsonArray(_regions.Drift, _classes.Drift, _risks.Drift),
        ["book_drift"] = BookDrift,
        ["book_shock"] = BookShock,
    };

    /// <summary>The true mean of a risk in a period.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Expected(RowPlace row) =>
        Mean + _book.At(0, row.Period) + (Math.Sqrt(BookShock) * _shocks.Bell(row.Period))
        + _regions.At(row.Region, row.Period) + _classes.At(row.Class, row.Period) + _risks.At(row.Risk, row.Period);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            columns[1][start + i] = Expected(rows[i]) + _population.Noise(rows[i], Within / weight);
        }
    }
}
