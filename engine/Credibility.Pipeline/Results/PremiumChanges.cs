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

    /// <summary>Weight × previous and weight × premium, over the risks in the bands.</summary>
    public double[] Totals { get; private init; } = new double[2];

    public Movers ByShare { get; private init; } = new();

    public Movers ByAmount { get; private init; } = new();

    /// <summary>All that it holds, for another process to take up.</summary>
    public double[][] Numbers
    {
        get => [Risks, Weights, Totals, ByShare.Numbers, ByAmount.Numbers];
        init
        {
            (Risks, Weights, Totals) = (value[0], value[1], value[2]);
            (ByShare, ByAmount) = (new Movers { Numbers = value[3] }, new Movers { Numbers = value[4] });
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

        Totals[0] += other.Totals[0];
        Totals[1] += other.Totals[1];
        ByShare.Merge(other.ByShare);
        ByAmount.Merge(other.ByAmount);
    }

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
                int steps = (size > 0.01 ? 1 : 0) + (size > 0.05 ? 1 : 0) + (size > 0.1 ? 1 : 0) + (size > 0.25 ? 1 : 0)
                    + (size > 0.5 ? 1 : 0);
                band = (Bands / 2) + (steps * ((2 * (now > old ? 1 : 0)) - 1));
                (before, after) = (before + (weight * old), after + (weight * now));
                if (share > ByShare.Bar || weight * change > ByAmount.Bar)
                {
                    ByShare.Offer(new Mover(share, weight, old, now, row, null));
                    ByAmount.Offer(new Mover(weight * change, weight, old, now, row, null));
                }
            }

            Risks[band]++;
            Weights[band] += weight;
        }

        Totals[0] += before;
        Totals[1] += after;
    }
}
