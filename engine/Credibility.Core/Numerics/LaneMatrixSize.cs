using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Credibility.Core.Numerics;

/// <summary>The order of a kernel's matrices as a type, so that the small ones are compiled with constant loop bounds.</summary>
internal interface IMatrixSize
{
    /// <summary>The order, or 0 if it is known only at run time.</summary>
    static abstract int Fixed { get; }
}

internal readonly struct Size1 : IMatrixSize
{
    public static int Fixed => 1;
}

internal readonly struct Size2 : IMatrixSize
{
    public static int Fixed => 2;
}

internal readonly struct Size3 : IMatrixSize
{
    public static int Fixed => 3;
}

internal readonly struct Size4 : IMatrixSize
{
    public static int Fixed => 4;
}

internal readonly struct AnySize : IMatrixSize
{
    public static int Fixed => 0;
}

/// <summary>A kernel that treats each row's small matrices alike.</summary>
internal unsafe interface IMatrixRows
{
    /// <summary>Does the rows from <paramref name="start"/> to <paramref name="end"/>, <c>T.Count</c> at a step.</summary>
    /// <param name="matrix">The arithmetic, at this width and order.</param>
    /// <param name="start">The first row.</param>
    /// <param name="end">A whole number of steps further.</param>
    /// <param name="scratch">As many values as were asked for, aligned and not cleared.</param>
    void Run<T, TSize>(LaneMatrix<T, TSize> matrix, int start, int end, T* scratch)
        where T : unmanaged, ILanes<T>
        where TSize : struct, IMatrixSize;
}

/// <summary>The layout of small matrices, and the way from an order known at run time to a kernel compiled for it.</summary>
internal static unsafe class LaneMatrix
{
    public const int MaxSize = 16;

    /// <summary>A pivot below this share of its diagonal entry is all rounding error.</summary>
    public const double Rounding = 1e-15;

    /// <summary>How many entries a packed triangle has.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Triangle(int size) => (size * (size + 1)) >> 1;

    /// <summary>The position of an entry in a packed triangle, from either side of the diagonal.</summary>
    [MethodImpl(Simd.Inline)]
    public static int At(int row, int column) => row >= column ? Triangle(row) + column : Triangle(column) + row;

    /// <summary>Runs a kernel over whole vectors of rows, then over the rest with one lane.</summary>
    public static void ForRows<TKernel>(int size, int rows, int scratchValues, TKernel kernel)
        where TKernel : struct, IMatrixRows
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(size, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, MaxSize);
        var loop = new RowLoop<TKernel>(size, rows, scratchValues, kernel);
        Simd.Run(ref loop);
    }

    private readonly struct RowLoop<TKernel>(int size, int rows, int scratchValues, TKernel kernel) : ILoop
        where TKernel : struct, IMatrixRows
    {
        private const int CacheLine = 64;
        private const long Fence = 0x5A5A_5A5A_5A5A_5A5A;

        [SkipLocalsInit]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            byte* memory = stackalloc byte[(scratchValues * sizeof(T)) + CacheLine + sizeof(long)];
            void* scratch = (void*)(((nuint)memory + CacheLine - 1) & ~(nuint)(CacheLine - 1));
            long* fence = (long*)((T*)scratch + scratchValues);
            SetFence(fence);
            int whole = rows - (rows % T.Count);
            Dispatch(0, whole, (T*)scratch);
            Dispatch(whole, rows, (OneLane*)scratch);
            Debug.Assert(*fence == Fence, "The kernel wrote beyond the scratch values that it asked for.");
        }

        [Conditional("DEBUG")]
        private static void SetFence(long* place) => *place = Fence;

        private void Dispatch<T>(int start, int end, T* scratch)
            where T : unmanaged, ILanes<T>
        {
            if (start == end)
            {
                return;
            }

            switch (size)
            {
                case 1:
                    kernel.Run(new LaneMatrix<T, Size1>(size), start, end, scratch);
                    break;
                case 2:
                    kernel.Run(new LaneMatrix<T, Size2>(size), start, end, scratch);
                    break;
                case 3:
                    kernel.Run(new LaneMatrix<T, Size3>(size), start, end, scratch);
                    break;
                case 4:
                    kernel.Run(new LaneMatrix<T, Size4>(size), start, end, scratch);
                    break;
                default:
                    kernel.Run(new LaneMatrix<T, AnySize>(size), start, end, scratch);
                    break;
            }
        }
    }
}
