using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Memory;

internal static unsafe class Cache
{
    private const int LineBytes = 64;

    /// <summary>Asks for the cache line of an address that will be read soon. Any address will do.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>The same for the start of a key's long text, if it has any.</summary>
    [MethodImpl(Simd.Inline)]
    public static void PrefetchText(in Key key)
    {
        if (key.IsLongText)
        {
            Debug.Assert(key.Stored is not null, "A long key that was read from a frame has its text again.");
            Prefetch(key.Stored);
            Prefetch(key.Stored + LineBytes);
        }
    }
}
