using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Core.Statistics;

/// <summary>
/// How a block of risks holds their observations. The first column counts them, and each observation's numbers follow, the
/// earliest first if the period is among them. A block is as wide as its longest history, and shorter ones end in zeros.
/// </summary>
internal sealed unsafe class RaggedLayout(RowShape rows)
{
    public const int CountColumn = 0;

    // Beside the first weight. Among transactions a total, such as a claim, may come with neither weight nor amount.
    private readonly int[] _signsOfObservation =
    [
        .. Enumerable.Range(1, rows.Weights - 1),
        .. rows.ExtrasWhere(extra => extra.Aggregation == Aggregation.Total).Select(extra => rows.FirstExtra + extra),
    ];

    /// <summary>The numbers of one observation.</summary>
    public int RowWidth { get; } = rows.Width;

    /// <summary>The width of a block whose longest history is so long.</summary>
    public int BlockWidth(int depth) => Column(depth, 0);

    /// <summary>The length of the longest history in a block of this width.</summary>
    public int Depth(int blockWidth) => (blockWidth - 1) / RowWidth;

    /// <summary>The column of one number of an observation. Both count from 0.</summary>
    public int Column(int observation, int number) => 1 + (observation * RowWidth) + number;

    /// <summary>Whether a row, whose numbers lie so far apart, has any weight or total.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsObservation(double* row, int stride)
    {
        Debug.Assert(row is not null && stride > 0);
        if (*row != 0)
        {
            return true;
        }

        bool any = false;
        foreach (int place in _signsOfObservation)
        {
            any |= row[place * stride] != 0;
        }

        return any;
    }

    /// <summary>Puts one risk's observations, which lie one after another, into a block.</summary>
    [MethodImpl(Simd.Inline)]
    public void Write(Columns block, int risk, double* observations, int count)
    {
        Debug.Assert((uint)risk < (uint)block.Rows && BlockWidth(count) <= block.Width);
        nint stride = block.Stride;
        double* destination = block.Start(CountColumn) + risk;
        *destination = count;
        int number = 0;
        for (int numbers = count * RowWidth; number < numbers; number++)
        {
            destination += stride;
            *destination = observations[number];
        }

        for (; number < block.Width - 1; number++)
        {
            destination += stride;
            *destination = 0;
        }
    }
}
