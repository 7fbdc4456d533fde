using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>A level after its step up, which takes one pass.</summary>
internal sealed class PooledLevel
{
    private readonly Evidence _evidence;
    private readonly Matrix<double> _within, _between;
    private readonly double[] _observedChildren;

    public PooledLevel(ILevel nodes, Evidence evidence, Matrix<double> within, Matrix<double> between, bool isPooled)
    {
        (Nodes, _evidence, _within, _between) = (nodes, evidence, within, between);
        Sums sums = new StepUpMap(evidence, within, between, isPooled).Sum(nodes);
        (ParentEvidence, _observedChildren, Deviance) = (sums.ByParent[..^1], sums.ByParent[^1], sums.Totals[0]);
    }

    public ILevel Nodes { get; }

    /// <summary>The columns of <see cref="StoredEvidence"/>, with a row per parent.</summary>
    public double[][] ParentEvidence { get; }

    public double Deviance { get; }

    /// <summary>The number of nodes with observations.</summary>
    public double Observed => Runs.Sum(_observedChildren);

    /// <summary>Σ (k − 1) over the parents with observations.</summary>
    public double Freedom => Observed - (_observedChildren.Length - _observedChildren.AsSpan().Count(0.0));

    /// <summary>Σ G′ over the level.</summary>
    public Matrix<double> Information =>
        Symmetric.Unpack(_evidence.Size, Array.ConvertAll(ParentEvidence, sums => Runs.Sum(sums)));

    public VectorRater Rater(double[][] parentValues, IReadOnlyList<Reading?> readings) =>
        new(_evidence, _within, _between, parentValues, readings);

    /// <summary>One more pass.</summary>
    public LevelGradient Gradient(double[][] parentValues) =>
        new GradientMap(_evidence, _within, _between, parentValues).Sum(Nodes);
}
