using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Scan;

/// <summary>Caps a batch's values where they lie, and then accounts for the rows that were kept. For one thread.</summary>
internal sealed class RowCapper(RatingJob job, JobColumns columns, ColumnBatch batch, ExcessTable table)
{
    private readonly LossCap _cap = job.Cap!;
    private readonly double[] _losses = new double[batch.Capacity];
    private readonly double[] _excess = new double[batch.Capacity];

    // Where the model fits a tariff, weight × premium is in the losses' own units at any power.
    private readonly double _power = job.Model.FitsTariff ? 1 : job.Settings.TariffPower ?? 1;
    private readonly Key[] _path = new Key[job.Cap!.GroupKeys];

    /// <summary>The last batch's excess, in the order of its rows.</summary>
    public List<GroupExcess> Found { get; } = [];

    /// <summary>What the cap took off each row of the last batch, as it was read.</summary>
    public double[] Excess => _excess;

    /// <summary>Clears the mark in <paramref name="ordinary"/> of each row whose cap may be invalid.</summary>
    [MethodImpl(Simd.Hot)]
    public void Cap(ReadOnlySpan<double> weights, Span<long> ordinary)
    {
        double[] values = batch.Numbers[columns.Measures[0]].Values;
        NumberColumn? caps = columns.Cap is int column ? batch.Numbers[column] : null;
        (bool amounts, bool summed, double constant) = (job.MeasuresAreLosses, job.SumsPeriods, _cap.Constant);
        bool anyUnreadable = caps?.Unreadable.Count > 0;
        for (int row = 0; row < weights.Length; row++)
        {
            double value = values[row], weight = weights[row], cap = caps is null ? constant : caps.Values[row];
            if (cap < 0 || (anyUnreadable && double.IsNaN(cap)))
            {
                (ordinary[row], cap) = (0, double.NaN);
            }

            // An infinite value stays, to be found invalid. So does a loss that no premium will reflect, to be reported whole.
            bool counts = double.IsFinite(value) && (summed ? amounts || Math.Abs(weight) > 0 : weight > 0);
            double scale = amounts ? 1 : weight;
            (_losses[row], _excess[row]) = (counts ? value * scale : 0, 0);
            if (value > cap && counts)
            {
                (_excess[row], values[row]) = ((value - cap) * scale, cap);
            }
        }
    }

    /// <param name="kept">Where each of the batch's remaining rows was when it was capped; empty if none was dropped.</param>
    [MethodImpl(Simd.Hot)]
    public CapTotals Account(ReadOnlySpan<int> kept)
    {
        Found.Clear();
        (long rows, double excess, double losses) = (0, 0, 0);
        for (int place = 0; place < batch.Rows; place++)
        {
            int row = kept.IsEmpty ? place : kept[place];
            losses += _losses[row];
            if (_excess[row] != 0)
            {
                (rows, excess) = (rows + 1, excess + _excess[row]);
                Note(place, _excess[row] * ToModelUnits(row));
            }
        }

        return new CapTotals(rows, excess, losses);
    }

    /// <summary>Under a tariff a, the model's weight × ratio is w·a^(2−p) × x/a.</summary>
    private double ToModelUnits(int row) =>
        columns.TariffOf(0) is int tariff && _power != 1 ? Math.Pow(batch.Numbers[tariff].Values[row], 1 - _power) : 1;

    private void Note(int place, double excess)
    {
        if (_cap.Group is not { } keys)
        {
            return;
        }

        for (int level = 0; level < _path.Length; level++)
        {
            _path[level] = batch.Keys[keys.Start.Value + level][place];
        }

        int group = table.Groups.Number(_path);
        if (Found is [.., var last] && last.Group == group)
        {
            Found[^1] = new GroupExcess(group, last.Excess + excess);
        }
        else
        {
            Found.Add(new GroupExcess(group, excess));
        }
    }
}
