using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;

namespace Credibility.Pipeline.Scan.Experience;

/// <summary>
/// The rows that a batch keeps, in the book's own units: weights and losses before any tariff. Where every row was ordinary,
/// these are the batch's own buffers. An empty row has zeros. For one thread.
/// </summary>
internal sealed class BatchExperience
{
    private readonly RatingJob _job;
    private readonly JobColumns _columns;
    private readonly ColumnBatch _batch;
    private readonly double[] _ones;
    private readonly double[] _used;
    private readonly double[] _periods;
    private readonly double[][] _tariffs;
    private readonly double[] _excess;
    private readonly double[][] _weights;
    private readonly double[][] _losses;
    private ReadOnlyMemory<int> _kept;
    private double[]? _rawExcess;
    private bool _isCopy;

    public BatchExperience(RatingJob job, JobColumns columns, ColumnBatch batch)
    {
        (_job, _columns, _batch) = (job, columns, batch);
        (_ones, _used, _periods, _excess) = (Column(), Column(), Column(), Column());
        _tariffs = [.. columns.Tariffs.Select(_ => Column())];
        _weights = [.. columns.Measures.Select(_ => Column())];
        _losses = [.. columns.Measures.Select(_ => Column())];
        Array.Fill(_ones, 1);

        double[] Column() => GC.AllocateUninitializedArray<double>(batch.Capacity);
    }

    public int Rows { get; private set; }

    public int UsedRows { get; private set; }

    public int Measures => _losses.Length;

    /// <summary>1 for a row that is used, and 0 for an empty one.</summary>
    public ReadOnlySpan<double> Used => (_isCopy ? _used : _ones).AsSpan(0, Rows);

    /// <summary>NaN where blank or unreadable. Empty if the job has no period.</summary>
    public ReadOnlySpan<double> Periods => _columns.Period is int column ? Pick(_periods, Raw(column)) : [];

    public bool PeriodsAreDates => _columns.Period is int column && _batch.Numbers[column].HoldsDates;

    /// <summary>What the cap took off the first measure's losses. Empty if the job has no cap.</summary>
    public ReadOnlySpan<double> Excess => _rawExcess is null ? [] : Pick(_excess, _rawExcess);

    /// <summary>After any cap.</summary>
    public MeasureRows Of(int measure)
    {
        ReadOnlySpan<double> weights = Pick(_weights[measure], RawWeights(measure));
        bool areLosses = _isCopy || _job.MeasuresAreLosses;
        return new(weights, Pick(_losses[measure], Raw(_columns.Measures[measure])), areLosses ? _ones.AsSpan(0, Rows) : weights);
    }

    /// <summary>Empty if the job has no tariff.</summary>
    public ReadOnlySpan<double> TariffsOf(int measure) =>
        _columns.TariffOf(measure) is int column ? Pick(_tariffs[Math.Min(measure, _tariffs.Length - 1)], Raw(column)) : [];

    /// <summary>Where a row was in the batch as it was read.</summary>
    public int PlaceAsRead(int row) => _isCopy ? _kept.Span[row] : row;

    /// <summary>Takes a batch whose rows are all used.</summary>
    public void TakeAll(double[]? excess) => (Rows, UsedRows, _isCopy, _rawExcess) = (_batch.Rows, _batch.Rows, false, excess);

    /// <param name="kept">Where each remaining row was.</param>
    /// <param name="isUsed">For each of those, whether it is used rather than empty.</param>
    /// <param name="excess">By the rows as they were read.</param>
    public void Take(ReadOnlyMemory<int> kept, ReadOnlySpan<bool> isUsed, double[]? excess)
    {
        (Rows, _isCopy, _kept, _rawExcess) = (kept.Length, true, kept, excess);
        UsedRows = isUsed[..Rows].Count(true);
        for (int row = 0; row < Rows; row++)
        {
            _used[row] = isUsed[row] ? 1 : 0;
        }

        for (int measure = 0; measure < Measures; measure++)
        {
            CopyMeasure(measure, isUsed);
        }

        if (_columns.Period is int period)
        {
            Copy(Raw(period), _periods, otherwise: double.NaN);
        }

        for (int place = 0; place < _tariffs.Length; place++)
        {
            Copy(Raw(_columns.Tariffs[place]), _tariffs[place], otherwise: 0);
        }

        if (excess is not null)
        {
            Copy(excess, _excess, otherwise: 0);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CopyMeasure(int measure, ReadOnlySpan<bool> isUsed)
    {
        ReadOnlySpan<int> kept = _kept.Span;
        double[] rawWeights = RawWeights(measure), values = Raw(_columns.Measures[measure]);
        double[] weights = _weights[measure], losses = _losses[measure];
        bool areLosses = _job.MeasuresAreLosses, needsWeight = !_job.SumsPeriods;
        for (int row = 0; row < kept.Length; row++)
        {
            double weight = rawWeights[kept[row]], value = values[kept[row]];
            weight = isUsed[row] && double.IsFinite(weight) ? weight : 0;
            double loss = areLosses ? value : value * weight;
            bool counts = isUsed[row] && double.IsFinite(loss) && !(needsWeight && weight == 0);
            weights[row] = weight;
            losses[row] = counts ? loss : 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Copy(double[] raw, double[] copy, double otherwise)
    {
        ReadOnlySpan<int> kept = _kept.Span;
        for (int row = 0; row < kept.Length; row++)
        {
            double value = raw[kept[row]];
            copy[row] = double.IsFinite(value) ? value : otherwise;
        }
    }

    private ReadOnlySpan<double> Pick(double[] copy, double[] raw) => (_isCopy ? copy : raw).AsSpan(0, Rows);

    private double[] Raw(int column) => _batch.Numbers[column].Values;

    private double[] RawWeights(int measure) =>
        _columns.Weights.Length == 0 ? _ones : Raw(_columns.Weights[Math.Min(measure, _columns.Weights.Length - 1)]);
}
