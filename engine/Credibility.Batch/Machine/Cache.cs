using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Credibility.Core.Kernels;

namespace Credibility.Batch.Machine;

internal static unsafe class Cache
{
    /// <summary>Asks for the cache line of an address that will be read soon. Any address will do.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }
}
