using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Synthetic;

namespace Credibility.Models.Evolutionary;

/// <summary>Loss ratios about a mean that takes a random step each year. Regions and classes have no effect.</summary>
internal sealed class EvolutionaryBook(ulong seed) : ISyntheticBook
{
    public const double Mean = 0.7, Within = 1, Between = 0.0064, Drift = 0.0009;

    private readonly Population _population = new(seed, [], []);
    private readonly Walks _risks = new(new(seed, 7), Between, Drift);

    public IReadOnlyList<string> Columns => ["weight", "ratio"];

    public string Options => "--ratio ratio --weight weight --period year";

    public JsonObject Parameters => new()
    {
        ["mean"] = Mean,
        ["within"] = Within,
        ["between"] = new JsonArray(Between),
        ["drift"] = Drift,
        ["persistence"] = 1,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            double expected = _risks.At(rows[i].Risk, rows[i].Period, Mean);
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            columns[1][start + i] = expected + _population.Noise(rows[i], Within / weight);
        }
    }
}
