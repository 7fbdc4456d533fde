namespace Credibility.Models.Reserving;

/// <summary>How an ultimate loss emerges.</summary>
/// <param name="Developed">Σγ up to each lag. It need not rise.</param>
/// <param name="Status">Whether it can be used.</param>
internal sealed record Pattern(double[] Developed, Status Status)
{
    /// <summary>A share up to this is a rounded 0, and would make an observation of enormous ratio and no weight.</summary>
    public const double MinShare = 1e-12;

    /// <summary>The number of development periods that are left after merging.</summary>
    public int Spans
    {
        get
        {
            Span<bool> ends = stackalloc bool[Developed.Length];
            FindSpanEnds(Developed, ends);
            return ends.Count(true);
        }
    }

    public static Pattern Given(double[] shares, int lags)
    {
        double[] developed = shares[..lags];
        for (int lag = 1; lag < lags; lag++)
        {
            developed[lag] += developed[lag - 1];
        }

        // Shares that add up to 1 but for rounding leave no tail.
        return new([.. developed.Select(share => Math.Abs(share - 1) < 1e-9 ? 1 : share)], Status.Ok);
    }

    /// <summary>From each step's totals at its two lags, over the origins that have both. There is no tail.</summary>
    public static Pattern ChainLadder(ReadOnlySpan<double> before, ReadOnlySpan<double> after, bool hasLosses)
    {
        double[] developed = new double[before.Length + 1];
        developed[^1] = 1;
        int known = 0, unknown = 0;
        for (int step = before.Length - 1; step >= 0; step--)
        {
            if (!(developed[step + 1] > 0))
            {
                break;
            }

            if (before[step] == 0 && after[step] == 0)
            {
                developed[step] = developed[step + 1];
                unknown++;
            }
            else if (before[step] >= 0 && after[step] > 0)
            {
                developed[step] = developed[step + 1] * (before[step] / after[step]);
                known++;
            }
            else
            {
                return new(developed, Status.NoPattern);
            }
        }

        Status status = (hasLosses, known, unknown) switch
        {
            (false, _, _) => Status.NoLosses,
            (_, 0, _) => Status.NoPattern,
            (_, _, > 0) => Status.ShortPattern,
            _ => Status.Ok,
        };
        return new(developed, status);
    }

    /// <summary>
    /// Merges each share that is not positive into those before it until their sum is. What is left ends at the lags that are
    /// less developed than every later one. Lags before anything has emerged join the first span.
    /// </summary>
    public static void FindSpanEnds(ReadOnlySpan<double> developed, Span<bool> ends)
    {
        double min = double.PositiveInfinity;
        for (int lag = developed.Length - 1; lag >= 0; lag--)
        {
            ends[lag] = developed[lag] > MinShare && developed[lag] < min - MinShare;
            min = Math.Min(min, developed[lag]);
        }
    }
}
