using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;

namespace Credibility.Tests.Hierarchical;

/// <summary>An observation, with the number of its node at each level.</summary>
internal sealed record TreeRow(int[] Path, double Weight, double Ratio);

/// <summary>A fit, with the result columns of every level, the risks last.</summary>
internal sealed record Rated(Fit Fit, double[][][] Levels)
{
    public double Mean => (double)Fit.Parameters["mean"]!;

    public double Within => (double)Fit.Parameters["within"]!;

    public double[] Between => [.. Fit.Parameters["between"]!.AsArray().Select(between => (double)between!)];

    public double[] Premiums => Levels[^1][PremiumMap.Premium];

    public double[] Z => Levels[^1][PremiumMap.Z];
}

/// <summary>
/// A small book held as rows. <paramref name="Parents"/> has each node's parent at every level, the risks' too.
/// </summary>
internal sealed record TreeBook(int[][] Parents, TreeRow[] Rows)
{
    public int Depth => Parents.Length;

    /// <summary>One level, with unit weights.</summary>
    public static TreeBook Flat(params double[][] risks) => new(
        [new int[risks.Length]], [.. risks.SelectMany((ratios, risk) => ratios.Select(ratio => new TreeRow([risk], 1, ratio)))]);

    /// <summary>
    /// Within variance 4 and between variances 1, with only children, and with risks and groups that have no rows.
    /// </summary>
    public static TreeBook Ragged(int seed, int depth, int top = 4, int maxChildren = 3)
    {
        var random = new Random(seed);
        List<(int[] Path, double Mean)> nodes = [([], 10)];
        int[][] parents = new int[depth][];
        for (int level = 0; level < depth; level++)
        {
            parents[level] =
                [.. nodes.SelectMany((_, node) => Enumerable.Repeat(node, level == 0 ? top : random.Next(1, maxChildren + 1)))];
            nodes =
            [
                .. parents[level].Select((parent, node) =>
                    ((int[])[.. nodes[parent].Path, node], Normal.Sample(random, nodes[parent].Mean, 1))),
            ];
        }

        return new(parents, [.. nodes.SelectMany((risk, i) => Enumerable.Repeat(risk, i < 2 ? 3 : random.Next(5))).Select(risk =>
        {
            double weight = Math.Exp(3 * random.NextDouble());
            return new TreeRow(risk.Path, weight, Normal.Sample(random, risk.Mean, 2 / Math.Sqrt(weight)));
        })]);
    }

    public TreeBook With(Func<TreeRow, TreeRow> change) => this with { Rows = [.. Rows.Select(change)] };

    /// <summary>Options are written as "name=value name=a,b".</summary>
    public ModelSettings Settings(string options = "", string? file = null) => new()
    {
        Levels = [.. Enumerable.Range(0, Depth).Select(level => $"level{level}")],
        Measures = ["ratio"],
        Options = new(options.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(option => option.Split('='))
            .ToDictionary(pair => pair[0], IReadOnlyList<string> (pair) => pair[1].Split(','))),
        Parameters = file is null ? null : JsonNode.Parse(file)!.AsObject(),
    };

    public Rated Rate(string options = "", string? file = null) => Rate(Settings(options, file));

    public Rated Rate(ModelSettings settings)
    {
        IModel model = HierarchicalModel.Definition.Create(settings);
        MemoryLevel risks = Risks();
        Fit fit = model.Estimate(Over(risks));
        return new Rated(fit, [.. fit.Groups, risks.Map(model.Rater(fit))]);
    }

    public Book Over(ILevel risks) => new(new Hierarchy(Parents[..^1]), risks);

    /// <summary>The risks' statistics, after <paramref name="offset"/> columns of NaN.</summary>
    public MemoryLevel Risks(int offset = 0)
    {
        ILookup<int, double[]> rows = Rows.ToLookup(row => row.Path[^1], row => new[] { row.Weight, row.Ratio });
        double[][] risks =
            [.. Parents[^1].Select((_, risk) => MergeLaw.Summarise(new WeightedMoments(), [[0, 0], .. rows[risk]]))];
        double[][] columns =
            [.. Enumerable.Range(-offset, offset + 4).Select(i => Array.ConvertAll(risks, risk => i < 0 ? double.NaN : risk[i]))];
        return new MemoryLevel(columns, Parents[^1], Depth == 1 ? 1 : Parents[^2].Length);
    }

    public int[] PathOf(int level, int node) => level < 0 ? [] : [.. PathOf(level - 1, Parents[level][node]), node];

    /// <summary>The covariance of two nodes' true means: the variances of the ancestors they share.</summary>
    public static double Covariance(int[] left, int[] right, double[] between, MeanPrior? prior) =>
        (prior?.Variance ?? 0) + left.Zip(right, between).Where(level => level.First == level.Second).Sum(level => level.Third);

    public DenseOracle Oracle(double within, double[] between, MeanPrior? prior) => new(
        [.. Rows.Select(row => row.Ratio)],
        (i, j) => Covariance(Rows[i].Path, Rows[j].Path, between, prior) + (i == j ? within / Rows[i].Weight : 0),
        _ => prior?.Mean ?? 0,
        prior is null ? _ => [1] : null);
}
