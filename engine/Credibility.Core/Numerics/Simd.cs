using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Credibility.Core.Numerics;

internal enum SimdWidth
{
    None,
    Narrow,
    Wide,
}

/// <summary>A kernel with a loop of its own.</summary>
internal interface ILoop
{
    void Run<T>()
        where T : unmanaged, ILanes<T>;
}

/// <summary>The arithmetic of a kernel that treats each row alike, for the <c>T.Count</c> rows from a given one.</summary>
internal interface IRowwise
{
    void At<T>(int row)
        where T : unmanaged, ILanes<T>;
}

/// <summary>Runs kernels at the machine's vector width.</summary>
internal static class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For hot loops: a run is over before tiered compilation would get to them.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private static readonly SimdWidth s_machine = MachineWidth();

    /// <summary>Overrides the width on this thread, so that tests and benchmarks reach every path on any machine.</summary>
    [field: ThreadStatic]
    public static SimdWidth? Forced { get; set; }

    public static SimdWidth Width => Forced ?? s_machine;

    public static int Bits => Width switch
    {
        SimdWidth.Wide => WideLanes.Count * 64,
        SimdWidth.Narrow => NarrowLanes.Count * 64,
        _ => 0,
    };

    public static void Run<TLoop>(ref TLoop loop)
        where TLoop : struct, ILoop, allows ref struct
    {
        switch (Width)
        {
            case SimdWidth.Wide:
                loop.Run<WideLanes>();
                break;
            case SimdWidth.Narrow:
                loop.Run<NarrowLanes>();
                break;
            default:
                loop.Run<OneLane>();
                break;
        }
    }

    public static void ForRows<TKernel>(int rows, TKernel kernel)
        where TKernel : struct, IRowwise
    {
        var loop = new RowLoop<TKernel>(rows, kernel);
        Run(ref loop);
    }

    private static SimdWidth MachineWidth()
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return SimdWidth.Wide;
        }

        return Vector.IsHardwareAccelerated ? SimdWidth.Narrow : SimdWidth.None;
    }

    private readonly struct RowLoop<TKernel>(int rows, TKernel kernel) : ILoop
        where TKernel : struct, IRowwise
    {
        [MethodImpl(Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            TKernel local = kernel;
            int row = 0, end = rows;
            for (; row <= end - T.Count; row += T.Count)
            {
                local.At<T>(row);
            }

            for (; row < end; row++)
            {
                local.At<OneLane>(row);
            }
        }
    }
}
