using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using ParquetSharp;

namespace Credibility.Benchmarks.Kernels;

/// <summary>Reads a sorted book of ten years that Arrow wrote with Snappy. Each reader's values are checked first.</summary>
[IterationTime(200)]
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Cleanup.")]
public class ParquetReadBenchmarks
{
    private ParquetBook _book = null!;
    private ParquetReaders _readers = null!;

    [Params(false, true)]
    public bool TextKeys { get; set; }

    [GlobalSetup]
    public async Task Setup()
    {
        _book = new ParquetBook(TextKeys, rowsPerRisk: 10);
        _book.WriteWithParquetSharp(Compression.Snappy);

        // Fresh buffers for each, so that none can pass on another's values.
        new ParquetReaders(_book).Ours(check: true);
        new ParquetReaders(_book).ParquetSharp(check: true);
        await new ParquetReaders(_book).ParquetNet(check: true);
        _readers = new ParquetReaders(_book);
    }

    [GlobalCleanup]
    public void Cleanup() => _book.Dispose();

    [Benchmark(Baseline = true, OperationsPerInvoke = ParquetBook.Rows)]
    public void Ours() => _readers.Ours(check: false);

    [Benchmark(OperationsPerInvoke = ParquetBook.Rows)]
    public Task ParquetNet() => _readers.ParquetNet(check: false);

    [Benchmark(OperationsPerInvoke = ParquetBook.Rows)]
    public void ParquetSharp() => _readers.ParquetSharp(check: false);
}
