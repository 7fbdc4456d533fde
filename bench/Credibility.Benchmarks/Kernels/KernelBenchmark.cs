using BenchmarkDotNet.Attributes;
using Credibility.Core.Numerics;

namespace Credibility.Benchmarks.Kernels;

/// <summary>
/// Times each kernel per row, on a block that fits the cache, at the machine's vector width and without vectors.
/// </summary>
public abstract class KernelBenchmark
{
    protected const int Rows = 4000;

    [Params(false, true)]
    public bool Vectors { get; set; }

    /// <summary>Called by each benchmark, since the choice holds for one thread only.</summary>
    protected void ChooseWidth() => Simd.Forced = Vectors ? null : SimdWidth.None;

    /// <summary>Columns of numbers between 1 and 2.</summary>
    private protected static ColumnBuffer RandomColumns(int width, int rows = Rows)
    {
        var random = new Random(1);
        var buffer = new ColumnBuffer(width, rows);
        for (int column = 0; column < width; column++)
        {
            foreach (ref double value in buffer[column])
            {
                value = 1 + random.NextDouble();
            }
        }

        return buffer;
    }
}
