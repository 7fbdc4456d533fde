using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Credibility.Pipeline.Memory;

/// <summary>
/// Native memory, on huge pages where they are cheap: they save page faults and address translations. Some virtual machines
/// give each free huge page back to their host, and getting it again then costs several times what small pages do.
/// </summary>
internal sealed unsafe partial class Slab : IDisposable
{
    public const int HugePageBytes = 2 << 20;

    private const int AdviseHugePages = 14;
    private const int AdviseSmallPages = 15;
    private const int PopulateForWriting = 23;

    // Clearing a huge page takes about a tenth of this, and as many small ones take about all of it.
    private static readonly TimeSpan s_dearHugePage = TimeSpan.FromMilliseconds(1);

    private readonly int _bytes;
    private readonly bool _hasSmallPages;

    public Slab(int bytes)
    {
        Debug.Assert(bytes > 0);
        _bytes = bytes;
        Start = (byte*)NativeMemory.AlignedAlloc((nuint)bytes, HugePageBytes);
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        // A refusal of any advice only costs time.
        _ = Advise(Start, (nuint)bytes, AdviseHugePages);
        _hasSmallPages = bytes > HugePageBytes && TimeFirstTouch() > s_dearHugePage;
        if (_hasSmallPages)
        {
            _ = Advise(Start + HugePageBytes, (nuint)(bytes - HugePageBytes), AdviseSmallPages);
        }
    }

    public byte* Start { get; private set; }

    /// <summary>Gets some of it ready to be written: one call costs less than a fault for each small page.</summary>
    public void Prepare(byte* part, int bytes)
    {
        Debug.Assert(part >= Start && part + bytes <= Start + _bytes);
        if (_hasSmallPages)
        {
            _ = Advise(part, (nuint)bytes, PopulateForWriting);
        }
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(byte* start, nuint bytes, int advice);

    private TimeSpan TimeFirstTouch()
    {
        long before = Stopwatch.GetTimestamp();
        Volatile.Write(ref *Start, 0);
        return Stopwatch.GetElapsedTime(before);
    }
}
