using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Models.Synthetic;

namespace Credibility.Models.Evolutionary;

/// <summary>Loss ratios about a mean that takes a random step each year. Regions and classes have no effect.</summary>
internal sealed class EvolutionaryBook(ulong seed) : ISyntheticBook
{
    public const double Mean = 0.7, Within = 1, Between = 0.0064, Drift = 0.0009;

    private readonly Population _population = new(seed, [], []);
    private readonly RandomStream _steps = new(seed, 7);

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
            long first = rows[i].Risk * RowPlace.MaxPeriods;
            double walk = 0;
            for (int period = 1; period <= rows[i].Period; period++)
            {
                walk += _steps.Bell(first + period);
            }

            double expected = Mean + (Math.Sqrt(Between) * _steps.Bell(first)) + (Math.Sqrt(Drift) * walk);
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            columns[1][start + i] = expected + _population.Noise(rows[i], Within / weight);
        }
    }
}
