using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Core.Scalar;

/// <summary>A level's nodes, with what one pass tells of each parent's children before any variance is known.</summary>
internal sealed class Tier
{
    private readonly double[][] _census;

    public Tier(ILevel nodes, NodeLayout layout)
    {
        Nodes = nodes;
        Layout = layout;
        Sums sums = nodes.Sum(new CensusMap(layout), totals: layout.HasSquares ? 1 : 0);
        _census = sums.ByParent;
        Squares = layout.HasSquares ? sums.Totals[0] : 0;
        Observed = Runs.Sum(ObservedChildren);
        Centres = new double[nodes.Parents];
        Freedom = Observed - FindCentres(_census[CensusMap.VolumeTimesMean], Volumes, Centres);
    }

    public ILevel Nodes { get; }

    public NodeLayout Layout { get; }

    /// <summary>The number of nodes with observations.</summary>
    public double Observed { get; }

    /// <summary>Σ (k − 1) over the parents with observations.</summary>
    public double Freedom { get; }

    /// <summary>Σ SS, if the nodes are risks.</summary>
    public double Squares { get; }

    /// <summary>Per parent, the children's mean by volume. Later passes measure from it, so a common offset cancels.</summary>
    public double[] Centres { get; }

    public double[] ObservedChildren => _census[CensusMap.Observed];

    public double[] Counts => _census[CensusMap.Count];

    public double[] Weights => _census[CensusMap.Weight];

    public double[] Volumes => _census[CensusMap.Volume];

    /// <summary>The number of rows with weight.</summary>
    public double Observations => Runs.Sum(Counts);

    /// <summary>The mean of the whole level by volume.</summary>
    public double Mean => Runs.Sum(_census[CensusMap.VolumeTimesMean]) / Runs.Sum(Volumes);

    /// <summary>The step up, in one pass.</summary>
    public Pool Pool(LevelVariances variances, PoolingDetail detail = PoolingDetail.Mean) => new(
        this,
        variances,
        Nodes.Sum(new PoolingMap(Layout, variances, Centres, detail), totals: detail == PoolingDetail.Likelihood ? 1 : 0));

    /// <summary>Returns the number of parents with observations.</summary>
    [MethodImpl(Simd.Hot)]
    private static int FindCentres(double[] moments, double[] volumes, double[] centres)
    {
        int observed = 0;
        for (int parent = 0; parent < centres.Length; parent++)
        {
            if (volumes[parent] > 0)
            {
                centres[parent] = moments[parent] / volumes[parent];
                observed++;
            }
        }

        return observed;
    }
}
