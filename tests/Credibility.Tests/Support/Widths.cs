using Credibility.Core.Numerics;

namespace Credibility.Tests.Support;

internal static class Widths
{
    /// <summary>Runs a check on this thread with 512-bit vectors, the runtime's own, and none.</summary>
    public static void ForEach(Action check)
    {
        try
        {
            foreach (SimdWidth width in Enum.GetValues<SimdWidth>())
            {
                Simd.Forced = width;
                check();
            }
        }
        finally
        {
            Simd.Forced = null;
        }
    }
}
