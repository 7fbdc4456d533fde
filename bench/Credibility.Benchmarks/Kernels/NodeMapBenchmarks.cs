using BenchmarkDotNet.Attributes;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Benchmarks.Kernels;

/// <summary>The hierarchical model's arithmetic. A row here is a risk.</summary>
public class NodeMapBenchmarks : KernelBenchmark
{
    private static readonly NodeLayout s_layout = NodeLayout.Risks(0);
    private static readonly LevelVariances s_variances = new(Between: 0.5, Noise: 4);

    private readonly ColumnBuffer _statistics = RandomColumns(4), _parent = RandomColumns(2), _output = RandomColumns(7);
    private readonly CensusMap _census = new(s_layout);
    private readonly SpreadMap _spread = new(s_layout, [], []);
    private readonly PoolingMap _pooling = new(s_layout, s_variances, [], PoolingDetail.Mean);
    private readonly PoolingMap _likelihood = new(s_layout, s_variances, [], PoolingDetail.Likelihood);
    private readonly PremiumMap _premiums = new(s_layout, s_variances, new Premiums([], []));

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Census() => Apply(_census);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Spread() => Apply(_spread);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Pooling() => Apply(_pooling);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Likelihood() => Apply(_likelihood);

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Premiums() => Apply(_premiums);

    private void Apply(NodeMap map)
    {
        ChooseWidth();
        map.Apply(_statistics.All, _parent.All, _output.All);
    }
}
