using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Scan.Categorising;
using Credibility.Pipeline.Scan.Experience;

namespace Credibility.Batch.Explaining;

/// <summary>Reads slices as a run does, and keeps the used rows of one risk or group. For one thread.</summary>
internal sealed class SubjectScanner : IDisposable
{
    private readonly RatingJob _job;
    private readonly JobColumns _columns;
    private readonly Key?[] _path;
    private readonly BatchReader _reader;
    private readonly ExcessTable? _excess;
    private readonly RowFilter _filter;
    private readonly TariffLookup? _tariff;
    private readonly int? _claims;

    // By their places in the batch, the subject's rows as they were before any adjustment or cap.
    private readonly Dictionary<int, OwnSums[]> _asRead = [];

    /// <param name="job">The run's.</param>
    /// <param name="memory">Sizes the batches.</param>
    /// <param name="path">A key for each level, or null for any.</param>
    /// <param name="tariff">The fitted one, if there is one.</param>
    public SubjectScanner(RatingJob job, MemoryPlan memory, Key?[] path, FittedTariff? tariff)
    {
        (_job, _columns, _path) = (job, new JobColumns(job), path);
        _reader = new BatchReader(_columns, new CategoryCensus(_columns.Categorical, memory), memory.BatchRows);
        _excess = job.Cap is null ? null : new ExcessTable(job.Cap);
        RowCapper? capper = _excess is null ? null : new RowCapper(job, _columns, _reader.Batch, _excess);
        var census = new TimeCensus(_columns, job.PeriodUnit ?? PeriodUnit.Day);
        _filter = new RowFilter(job, _columns, _reader.Batch, census, capper) { LeftOut = _reader.Selector?.LeftOut };
        _tariff = tariff is null ? null : new TariffLookup(tariff, job.Prior, _columns, _reader);
        int claims = _columns.Numbers.ToList().FindIndex(column => column.Option == ClaimCount.Option.ToString());
        _claims = claims < 0 ? null : claims;
    }

    private ColumnBatch Batch => _reader.Batch;

    public OwnExperience Scan(InputSlice slice, CancellationToken cancellation)
    {
        var found = new OwnExperience();
        _reader.Start(slice);
        long rowsBefore = slice.Rows.FirstRow;
        while (_reader.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            _reader.Selector?.Select(slice.File, rowsBefore, Batch.Rows);
            FindRows();
            _filter.Apply(slice.File.Table, rowsBefore, [], out RowCounts totals);
            rowsBefore += totals.Read.Rows;
            found.BookRows += totals.Used.Rows;
            found.BookWeight += totals.Used.Weight;
            found.BookLoss += _filter.Experience.Of(0).Total().Sums.Loss;
            if (_asRead.Count > 0)
            {
                Keep(slice.File, _filter.Experience, found);
            }
        }

        return found;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _filter.Dispose();
        _excess?.Dispose();
    }

    private static double OrZero(double value) => double.IsFinite(value) ? value : 0;

    [MethodImpl(Simd.Hot)]
    private void FindRows()
    {
        _asRead.Clear();
        for (int row = 0; row < Batch.Rows; row++)
        {
            if (RowSearch.Fits(Batch, row, _path))
            {
                _asRead[row] = AsRead(row);
            }
        }
    }

    private OwnSums[] AsRead(int row)
    {
        var sums = new OwnSums[_columns.Measures.Length];
        for (int measure = 0; measure < sums.Length; measure++)
        {
            int[] weights = _columns.Weights;
            double weight = weights.Length == 0 ? 1 : Number(weights[Math.Min(measure, weights.Length - 1)], row);
            double value = Number(_columns.Measures[measure], row);
            bool counts = _job.SumsPeriods || weight > 0;
            sums[measure] = new OwnSums
            {
                ExposureAsRead = weight,
                LossAsRead = counts ? value * (_job.MeasuresAreLosses ? 1 : weight) : 0,
                Claims = _claims is int claims ? Number(claims, row) : double.NaN,
            };
        }

        return sums;
    }

    private double Number(int column, int row) => OrZero(Batch.Numbers[column].Values[row]);

    private void Keep(InputFile file, BatchExperience kept, OwnExperience found)
    {
        for (int row = 0; row < kept.Rows; row++)
        {
            if (kept.Used[row] == 0 || !_asRead.TryGetValue(kept.PlaceAsRead(row), out OwnSums[]? asRead))
            {
                continue;
            }

            PeriodValue period =
                kept.Periods.IsEmpty ? PeriodValue.Unknown : PeriodValue.Of(kept.Periods[row], kept.PeriodsAreDates);
            double? fitted = null;
            if (_tariff?.Of(file, kept.PlaceAsRead(row)) is { } factors)
            {
                fitted = factors.Aggregate(1.0, (product, factor) => product * factor.Relativity);
                if (asRead[0].ExposureAsRead > 0)
                {
                    found.See(period, factors);
                }
            }

            for (int measure = 0; measure < asRead.Length; measure++)
            {
                MeasureRows rows = kept.Of(measure);
                ReadOnlySpan<double> priors = kept.TariffsOf(measure);
                double tariff = fitted ?? (priors.IsEmpty ? double.NaN : priors[row]);
                found.Add(period, measure, asRead[measure] with
                {
                    Exposure = rows.Weights[row],
                    Counted = rows.Loss(row),
                    Excess = kept.Excess.IsEmpty ? 0 : kept.Excess[row],
                    Expected = rows.Weights[row] == 0 && _job.Prior is not null ? 0 : rows.Weights[row] * tariff,
                });
            }
        }
    }
}
