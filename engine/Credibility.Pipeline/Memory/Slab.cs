using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Credibility.Pipeline.Memory;

/// <summary>Native memory on huge pages where the system has them: they save page faults and address translations.</summary>
internal sealed unsafe partial class Slab : IDisposable
{
    public const int HugePageBytes = 2 << 20;

    private const int AdviseHugePages = 14;

    public Slab(int bytes)
    {
        Debug.Assert(bytes > 0);
        Start = (byte*)NativeMemory.AlignedAlloc((nuint)bytes, HugePageBytes);
        if (OperatingSystem.IsLinux())
        {
            // A refusal only leaves the pages small.
            _ = Advise(Start, (nuint)bytes, AdviseHugePages);
        }
    }

    public byte* Start { get; private set; }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(byte* start, nuint bytes, int advice);
}
