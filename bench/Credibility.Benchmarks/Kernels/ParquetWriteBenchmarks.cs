using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.Benchmarks.Kernels;

/// <summary>Writes a row for each risk, uncompressed, as the premiums are. Each writer's file is read back and checked.</summary>
[IterationTime(200)]
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Cleanup.")]
public class ParquetWriteBenchmarks
{
    private ParquetBook _book = null!;

    [Params(false, true)]
    public bool TextKeys { get; set; }

    [GlobalSetup]
    public void Setup() => _book = new ParquetBook(TextKeys, rowsPerRisk: 1);

    [GlobalCleanup]
    public void Cleanup()
    {
        using (_book)
        {
            new ParquetReaders(_book).ParquetSharp(check: true);
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = ParquetBook.Rows)]
    public void Ours() => Write(new ParquetTableWriter(FreshPath(), _book.Columns));

    [Benchmark(OperationsPerInvoke = ParquetBook.Rows)]
    public void ParquetNet() => Write(new ParquetNetWriter(FreshPath(), _book.Columns, ParquetCompression.None));

    [Benchmark(OperationsPerInvoke = ParquetBook.Rows)]
    public void ParquetSharp()
    {
        FreshPath();
        _book.WriteWithParquetSharp(Compression.Uncompressed);
    }

    private static void Write(ITableWriter writer)
    {
        using (writer)
        {
            for (int group = 0; group < ParquetBook.Groups; group++)
            {
                writer.Write(ParquetBook.GroupRows);
            }

            writer.Finish();
        }
    }

    /// <summary>Overwriting a file would time the disk.</summary>
    private string FreshPath()
    {
        File.Delete(_book.Path);
        return _book.Path;
    }
}
