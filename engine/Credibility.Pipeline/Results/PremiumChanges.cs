using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>How every risk's premium differs from its <c>previous</c> one, where the results have that column.</summary>
internal sealed class PremiumChanges(ResultShape shape)
{
    /// <summary>Five bands of falls, one of changes within 1%, and five of rises.</summary>
    public const int Bands = 11;

    // A change that a swing limit holds at an edge stays in the inner band, however it is rounded.
    private const double Slack = 1e-9;

    private readonly int _previous = shape.Place(ColumnRole.Previous), _premium = shape.Place(ColumnRole.Premium);

    // Where each measure has a weight, the first one's, as in rebalancing.
    private readonly int _weight = shape.Places(ColumnRole.Weight).FirstOrDefault(-1);

    public bool Exist => _previous >= 0 && _premium >= 0;

    /// <summary>The risks in each band, and last those without a previous premium above 0.</summary>
    public double[] Risks { get; private init; } = new double[Bands + 1];

    public double[] Weights { get; private init; } = new double[Bands + 1];

    /// <summary>Weight × previous, over the risks in the bands.</summary>
    public double TotalBefore { get; private set; }

    /// <summary>Weight × premium, over the same risks.</summary>
    public double TotalNow { get; private set; }

    public Movers ByShare { get; private init; } = new();

    public Movers ByAmount { get; private init; } = new();

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[][] Numbers
    {
        get => [Risks, Weights, [TotalBefore, TotalNow], ByShare.Numbers, ByAmount.Numbers];
        init
        {
            var parts = new Queue<double[]>(value);
            Risks = parts.Dequeue();
            Weights = parts.Dequeue();
            var totals = new Queue<double>(parts.Dequeue());
            TotalBefore = totals.Dequeue();
            TotalNow = totals.Dequeue();
            ByShare = new Movers { Numbers = parts.Dequeue() };
            ByAmount = new Movers { Numbers = parts.Dequeue() };
        }
    }

    public void Add(Columns results, RiskPage page, Tree tree, IReadOnlyList<KeyType> types)
    {
        if (Exist)
        {
            Add(results[_previous], results[_premium], _weight < 0 ? [] : results[_weight]);
            ByShare.Name(page, tree, types);
            ByAmount.Name(page, tree, types);
        }
    }

    public void Merge(PremiumChanges other)
    {
        for (int band = 0; band <= Bands; band++)
        {
            Risks[band] += other.Risks[band];
            Weights[band] += other.Weights[band];
        }

        TotalBefore += other.TotalBefore;
        TotalNow += other.TotalNow;
        ByShare.Merge(other.ByShare);
        ByAmount.Merge(other.ByAmount);
    }

    /// <summary>1 or 0, so that a band is found without a branch.</summary>
    [MethodImpl(Simd.Inline)]
    private static int Above(double value, double edge) => value > edge ? 1 : 0;

    [MethodImpl(Simd.Hot)]
    private void Add(ReadOnlySpan<double> previous, ReadOnlySpan<double> premiums, ReadOnlySpan<double> weights)
    {
        double before = 0, after = 0;
        for (int row = 0; row < premiums.Length; row++)
        {
            double old = previous[row], now = premiums[row], weight = weights.IsEmpty ? 1 : weights[row];
            int band = Bands;
            if (old > 0)
            {
                double change = Math.Abs(now - old), share = change / old, size = share - Slack;
                int steps = Above(size, 0.01) + Above(size, 0.05) + Above(size, 0.1) + Above(size, 0.25) + Above(size, 0.5);
                int direction = (2 * Above(now, old)) - 1;
                band = (Bands / 2) + (steps * direction);
                before += weight * old;
                after += weight * now;
                if (share > ByShare.Bar || weight * change > ByAmount.Bar)
                {
                    ByShare.Offer(new Mover(share, weight, old, now, row, null));
                    ByAmount.Offer(new Mover(weight * change, weight, old, now, row, null));
                }
            }

            Risks[band]++;
            Weights[band] += weight;
        }

        TotalBefore += before;
        TotalNow += after;
    }
}
