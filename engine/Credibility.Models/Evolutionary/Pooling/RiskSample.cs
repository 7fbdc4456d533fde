using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>Draws whole risks by the hash of their keys, so the sample does not depend on how the book is divided.</summary>
internal sealed unsafe class RiskSample(PathGrid grid, uint maxHash) : IAccumulator
{
    private const double WantedCells = 1.5e6, FewestRisks = 20_000, FewestOfParent = 4;

    private readonly List<Drawn> _drawn = [];

    /// <summary>The share of the risks to draw; 1 where a sample would save little.</summary>
    public static double Share(double risks, int parents, int periods)
    {
        double wanted = Math.Max(Math.Max(WantedCells / periods, FewestRisks), FewestOfParent * parents);
        return 2 * wanted < risks ? wanted / risks : 1;
    }

    /// <summary>While it is drawn, a risk has two numbers for each period, and then three more as a history.</summary>
    public static long Bytes(double risks, int periods) => (long)(risks * ((5 * periods) + 12) * sizeof(double));

    /// <summary>Their histories, with one row for each period.</summary>
    public static MemoryLevel Draw(ILevel risks, PathGrid grid, double share)
    {
        List<Drawn> drawn = [];
        risks.Reduce(
            NodeMap.Hashing,
            _ => new RiskSample(grid with { Centre = 0 }, (uint)(share * uint.MaxValue)),
            part => drawn.AddRange(part._drawn));
        Drawn[] sorted = [.. drawn.OrderBy(risk => ((long)risk.Parent << 32) | risk.Hash)];
        List<double[]> columns = [new double[sorted.Length]];
        for (int period = 0; period < grid.Length - 1; period++)
        {
            columns.Add(Array.ConvertAll(sorted, risk => risk.Cells[period]));
            columns.Add(Array.ConvertAll(sorted, risk => risk.Cells[grid.Length + period]));
            columns.Add(Array.ConvertAll(sorted, _ => grid.Times[period]));
        }

        return new MemoryLevel([.. columns], Array.ConvertAll(sorted, risk => risk.Parent), risks.Parents);
    }

    public void Add(Block block, Columns outputs)
    {
        using var strip = new Strip<OneLane>(grid, 0);
        for (int run = 0, risk = 0; run < block.RunEnds.Length; run++)
        {
            for (; risk < block.RunEnds[run]; risk++)
            {
                if (block.Hashes[risk] <= maxHash)
                {
                    strip.Load(block.Statistics, risk, risk + 1);
                    double[] cells = new Span<double>(strip.Weights, 2 * grid.Length).ToArray();
                    _drawn.Add(new Drawn(block.RunParents[run], block.Hashes[risk], cells));
                }
            }
        }
    }

    /// <summary>Its cells are the weights of all periods, and then their means.</summary>
    private readonly record struct Drawn(int Parent, uint Hash, double[] Cells);
}
