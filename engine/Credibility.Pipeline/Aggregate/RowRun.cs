using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;

namespace Credibility.Pipeline.Aggregate;

/// <summary>
/// Starts consecutive rows of one risk on their way from the scan to a table. Their numbers follow it, row after row. It is
/// never stored: a frame has a record for each row.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct RowRun
{
    public const int HeadWords = 1 + (Record.HeadBytes / sizeof(double));

    public long Rows;

    public Record Risk;

    /// <summary>The run whose first row is at an address.</summary>
    [MethodImpl(Simd.Inline)]
    public static RowRun* Of(nint numbers) => (RowRun*)numbers - 1;

    /// <summary>The run that follows one whose rows have so many numbers.</summary>
    [MethodImpl(Simd.Inline)]
    public static RowRun* After(RowRun* run, int width)
    {
        Debug.Assert(run->Rows > 0 && sizeof(RowRun) == HeadWords * sizeof(double));
        return (RowRun*)((double*)(run + 1) + (run->Rows * width));
    }
}
