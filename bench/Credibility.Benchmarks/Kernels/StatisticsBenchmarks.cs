using BenchmarkDotNet.Attributes;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;

namespace Credibility.Benchmarks.Kernels;

/// <summary>From rows to statistics per risk, and the sums and repeats over runs that every pass uses.</summary>
public unsafe class StatisticsBenchmarks : KernelBenchmark
{
    private readonly WeightedMoments _moments = new();
    private readonly ColumnBuffer _rows = RandomColumns(2), _statistics = RandomColumns(1, Rows * WeightedMoments.Size);
    private readonly double[] _results = new double[Rows];
    private int[] _starts = [], _picks = [];
    private nint[] _risks = [];

    [Params(10, 100)]
    public int RunLength { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _picks = [.. Enumerable.Range(0, Rows / RunLength)];
        _starts = [.. _picks.Select(run => run * RunLength), Rows];
        _risks = [.. _picks.Select(run => (nint)(_statistics.All.Start(0) + (run * WeightedMoments.Size)))];
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Summarise()
    {
        ChooseWidth();
        _moments.Summarise(_rows.All, _starts, _risks);
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void SumRuns()
    {
        ChooseWidth();
        Runs.Sum(_rows[0], _starts.AsSpan(1), _results);
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void RepeatOverRuns()
    {
        ChooseWidth();
        Runs.Repeat(_rows[0], _picks, _starts.AsSpan(1), _results);
    }
}
