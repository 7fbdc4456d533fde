using System.Runtime.CompilerServices;

namespace Credibility.Models.Reserving;

/// <summary>What an origin paid over some lags in a row: one, unless cells are absent.</summary>
/// <param name="Origin">Its place in the triangle.</param>
/// <param name="First">The first of the lags that has a share.</param>
/// <param name="Last">The last that has one.</param>
/// <param name="Amount">What was paid.</param>
/// <param name="Volume">PΣγ.</param>
/// <param name="Size">PΣ|γ|, to which the variance of its noise is proportional.</param>
internal readonly record struct Increment(int Origin, int First, int Last, double Amount, double Volume, double Size);

/// <summary>A triangle's known increments, and its own σ² from their residuals about the chain ladder.</summary>
internal sealed class Increments
{
    /// <summary>Noise below this share of the level's square is an exact fit, and would leave the equations no digits.</summary>
    private const double LeastNoise = 1e-10;

    /// <summary>Keeps the weights finite where nothing is paid and the book's σ² is 0.</summary>
    private const double TinyNoise = 1e-100;

    /// <param name="cells">The triangle.</param>
    /// <param name="bookNoise">The σ² of a triangle whose residuals tell nothing.</param>
    public Increments(TriangleCells cells, double bookNoise)
    {
        Shares = SharesOf(cells.Developed);
        IsSeen = new bool[cells.Lags];
        All = new(Cells(cells.Origins, cells.Lags));
        double paid = 0, size = 0, premium = 0;
        double[] ratios = new double[cells.Origins];
        int origins = 0;
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            (double ownPaid, double ownSize) = cells.Premium(origin) > 0 ? Read(cells, origin) : (0, 0);
            if (ownSize > 0)
            {
                ratios[origin] = ownPaid / ownSize;
                paid += Math.Abs(ownPaid);
                size += ownSize;
                premium += cells.Premium(origin);
                origins++;
            }
        }

        Level = paid / size;
        int freedom = All.Count - origins - Math.Max(0, IsSeen.AsSpan().Count(true) - 1);
        double least = LeastNoise * Level * Level * premium / origins, own = freedom > 0 ? Squares(ratios) / freedom : 0;
        HasOwnNoise = own > least;
        Noise = HasOwnNoise ? own : Math.Max(bookNoise, Math.Max(least, TinyNoise));
    }

    /// <summary>Each lag's γ, and then the tail's. One that is only rounding is 0.</summary>
    public double[] Shares { get; }

    /// <summary>Whether each lag has an increment to itself.</summary>
    public bool[] IsSeen { get; }

    /// <summary>Origin by origin. A lag whose share is 0 has none, since the model gives it neither mean nor variance.</summary>
    public List<Increment> All { get; }

    /// <summary>The size of the triangle's loss ratio.</summary>
    public double Level { get; }

    /// <summary>Whether there is no loss ratio to be had from them.</summary>
    public bool TellNothing => double.IsNaN(Level);

    public double Noise { get; }

    public bool HasOwnNoise { get; }

    public static long Bytes(int origins, int lags) => (long)Cells(origins, lags) * Unsafe.SizeOf<Increment>();

    /// <summary>The known cells, if only the youngest origins are still developing.</summary>
    private static int Cells(int origins, int lags)
    {
        int developing = Math.Min(origins, lags);
        return (origins * lags) - (developing * (developing - 1) / 2);
    }

    private static double[] SharesOf(double[] developed)
    {
        double[] shares = new double[developed.Length + 1];
        for (int lag = 0; lag < shares.Length; lag++)
        {
            double share = (lag < developed.Length ? developed[lag] : 1) - (lag == 0 ? 0 : developed[lag - 1]);
            shares[lag] = Math.Abs(share) > Pattern.MinShare ? share : 0;
        }

        return shares;
    }

    /// <summary>Adds an origin's increments, and returns two sums whose quotient is its least-squares loss ratio.</summary>
    private (double Paid, double Size) Read(TriangleCells cells, int origin)
    {
        ReadOnlySpan<double> paid = cells.Paid(origin);
        double premium = cells.Premium(origin), before = 0, volume = 0, size = 0, ownPaid = 0, ownSize = 0;
        int first = -1, last = -1;
        for (int lag = 0; lag < paid.Length; lag++)
        {
            if (Shares[lag] != 0)
            {
                first = first < 0 ? lag : first;
                last = lag;
                volume += premium * Shares[lag];
                size += premium * Math.Abs(Shares[lag]);
            }

            if (double.IsNaN(paid[lag]))
            {
                continue;
            }

            if (first >= 0)
            {
                All.Add(new(origin, first, last, paid[lag] - before, volume, size));
                IsSeen[last] |= first == last;
                ownPaid += (paid[lag] - before) * (volume / size);
                ownSize += volume * (volume / size);
            }

            before = paid[lag];
            volume = size = 0;
            first = -1;
        }

        return (ownPaid, ownSize);
    }

    /// <summary>
    /// Each lag's mean residual is taken out. That is 0 under the triangle's own chain ladder, and under another pattern it
    /// is that pattern's misfit, which is no noise.
    /// </summary>
    private double Squares(double[] ratios)
    {
        Span<double> sums = stackalloc double[IsSeen.Length], sizes = stackalloc double[IsSeen.Length];
        sums.Clear();
        sizes.Clear();
        foreach (Increment each in All)
        {
            if (each.First == each.Last)
            {
                sums[each.Last] += each.Amount - (each.Volume * ratios[each.Origin]);
                sizes[each.Last] += each.Size;
            }
        }

        double squares = 0;
        foreach (Increment each in All)
        {
            double misfit = each.First == each.Last ? each.Size * (sums[each.Last] / sizes[each.Last]) : 0;
            double residual = each.Amount - (each.Volume * ratios[each.Origin]) - misfit;
            squares += residual * (residual / each.Size);
        }

        return squares;
    }
}
