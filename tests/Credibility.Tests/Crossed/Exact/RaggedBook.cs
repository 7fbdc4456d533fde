using Credibility.Models.Crossed;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Crossed.Exact;

/// <summary>A random crossed book with missing cells, in which each factor's last level has no rows, and its oracle.</summary>
internal sealed class RaggedBook
{
    private readonly List<(int[] Levels, double Weight, double Ratio)> _rows = [];

    public RaggedBook(int seed, int[] levelCounts, int maxRows = 3, double spread = 1, double interaction = 0.7)
    {
        var random = new Random(seed);
        double Draw(double deviation) => deviation * Normal.Sample(random, 0, 1);
        double[][] effects = [.. levelCounts.Select(count => Enumerable.Range(0, count).Select(_ => Draw(spread)).ToArray())];
        Combinations = levelCounts.Aggregate<int, int[][]>(
            [[]], (heads, count) => [.. heads.SelectMany(head => Enumerable.Range(0, count).Select(l => (int[])[.. head, l]))]);
        random.Shuffle(Combinations);
        foreach (int[] levels in Combinations.Where(one => one.Zip(levelCounts).All(pair => pair.First < pair.Second - 1)))
        {
            double mean = 10 + Draw(interaction) + levels.Select((level, factor) => effects[factor][level]).Sum();
            for (int rows = random.NextDouble() < 0.3 ? 0 : random.Next(maxRows) + 1; rows > 0; rows--)
            {
                double weight = Math.Exp(Draw(0.8));
                _rows.Add((levels, weight, mean + Draw(1 / Math.Sqrt(weight))));
            }
        }

        var cells = _rows.GroupBy(row => row.Levels).ToArray();
        double[] weights = [.. cells.Select(cell => cell.Sum(row => row.Weight))];
        double[] means = [.. cells.Select((cell, i) => cell.Sum(row => row.Weight * row.Ratio) / weights[i])];
        Cells = CrossedRows.Cells(
            levelCounts, [.. levelCounts.Select((_, factor) => cells.Select(cell => cell.Key[factor]).ToArray())], weights, means,
            [.. cells.Select(cell => cell.Count())],
            cells.Select((cell, i) => cell.Sum(row => row.Weight * Math.Pow(row.Ratio - means[i], 2))).Sum());
    }

    public Cells Cells { get; }

    /// <summary>Seen or not.</summary>
    public int[][] Combinations { get; }

    public DenseOracle Oracle(Variances variances, double? mean) => new(
        [.. _rows.Select(row => row.Ratio)],
        (i, j) => Shared(variances, _rows[i].Levels, _rows[j].Levels) + (i == j ? variances.Within / _rows[i].Weight : 0)
            + (_rows[i].Levels == _rows[j].Levels ? Own(variances, _rows[i].Levels) : 0),
        _ => mean ?? 0, mean is null ? _ => [1] : null);

    /// <summary>The mean plus the effects of some levels; −1 leaves a factor out.</summary>
    public (double Premium, double Mse) Predict(DenseOracle oracle, Variances variances, double? mean, int[] levels) =>
        oracle.Predict(mean ?? 0, Shared(variances, levels, levels), row => Shared(variances, levels, _rows[row].Levels), [1]);

    private static double Shared(Variances variances, int[] one, int[] other) =>
        variances.Between.Where((_, factor) => one[factor] >= 0 && one[factor] == other[factor]).Sum();

    private static double Own(Variances variances, int[] levels) =>
        variances.Interaction + levels.Select((level, factor) => variances.InteractionByLevel?[factor]?[level] ?? 0).Sum();
}
