using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Credibility.Pipeline.Memory;

namespace Credibility.Benchmarks.Sweep;

/// <summary>The machine, as far as this process may use it. Its members are those of the JSON file.</summary>
internal sealed record Hardware(
    string Processor, string Architecture, int Processors, int VectorBits, long MemoryBytes, string System)
{
    public static Hardware Here() => new(
        ProcessorName() ?? "unknown processor",
        RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant(),
        Environment.ProcessorCount,
        Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128,
        new MemoryGrant("/", Environment.GetEnvironmentVariable).Bytes,
        RuntimeInformation.OSDescription);

    public override string ToString() =>
        $"{Processors} × {Processor} ({Architecture}, {VectorBits}-bit vectors), {MemoryBytes / 1e9:0.#} GB, {System}";

    private static string? ProcessorName() => !File.Exists("/proc/cpuinfo") ? null : File.ReadLines("/proc/cpuinfo")
        .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[^1].Trim();
}
