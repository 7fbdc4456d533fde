using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Synthetic;

namespace Credibility.Models.Hierarchical;

/// <summary>Loss ratios: a mean, plus effects of region, class and risk, plus noise of variance within / weight.</summary>
internal sealed class HierarchicalBook(ulong seed) : ISyntheticBook
{
    private const double Mean = 0.7;
    private const double Within = 1;

    private static readonly double[] s_between = [0.0025, 0.0016, 0.0064];

    private readonly Population _population =
        new(seed, [Mean], [.. s_between.Select(variance => new Covariance([[variance]]))]);

    public IReadOnlyList<string> Columns => ["weight", "ratio"];

    public string Options => "--ratio ratio --weight weight";

    public JsonObject Parameters => new()
    {
        ["mean"] = Mean,
        ["within"] = Within,
        ["between"] = Covariance.Numbers(s_between),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        Span<double> expected = stackalloc double[1];
        for (int i = 0; i < rows.Length; i++)
        {
            _population.Latent(rows[i], expected);
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            columns[1][start + i] = expected[0] + _population.Noise(rows[i], Within / weight);
        }
    }
}
