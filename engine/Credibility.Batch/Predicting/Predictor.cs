using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.IO.Discovery;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Memory;

namespace Credibility.Batch.Predicting;

/// <summary>What pricing a list found.</summary>
/// <param name="Rows">All of the list's.</param>
/// <param name="Matched">The rows by the finest level that the results knew, finest first.</param>
/// <param name="Findings">The doubts about the list.</param>
/// <param name="SpilledBytes">What went to the temporary folder.</param>
internal sealed record PredictionReport(
    long Rows, IReadOnlyList<(string Name, long Rows)> Matched, IReadOnlyList<Finding> Findings, long SpilledBytes);

/// <summary>
/// Prices a list of risks from a folder of results. Ask <see cref="List"/> for any further columns, then <see cref="Run"/> it
/// once: a batch gives those columns by what the list returned for them.
/// </summary>
internal sealed class Predictor
{
    private const int MostThreads = 8, FewestBatchRows = 1024;

    /// <summary>A reader's buffers for one slice, of the list or of the results.</summary>
    private const long ReaderBytes = 3 << 20;

    private readonly PredictSettings _settings;
    private readonly Workers _workers;

    /// <exception cref="CredibilityException">The list has no rows, or lacks a key.</exception>
    public Predictor(RatedRun results, IReadOnlyList<InputPath> paths, PredictSettings settings, CancellationToken cancellation)
    {
        (Results, _settings) = (results, settings);
        long affordable = new MemoryAccount(settings.Memory).Left / (8 * ReaderBytes);
        _workers = new Workers((int)Math.Clamp(affordable, 1, settings.Threads), cancellation);
        List = new RiskList(paths, Reading(results, settings.Reading), settings.Wide, _workers);
        Levels = [.. results.Levels.Select(level => List.Key(new JobColumn(level, "a level of the results")))];
        Matches = new Matches(results.Levels, results.IsCrossed);
    }

    public RatedRun Results { get; }

    public RiskList List { get; }

    /// <summary>The list's columns for the results' levels, coarsest first.</summary>
    public IReadOnlyList<ListKey> Levels { get; }

    public Matches Matches { get; }

    /// <summary>Hands over the priced batches one at a time, in the order of the list.</summary>
    public PredictionReport Run(Action<PricedBatch> take) => RunInTurns(batch =>
    {
        take(batch);
        return null;
    });

    /// <summary>The same, but what <paramref name="take"/> returns is done while later batches are handed over.</summary>
    public PredictionReport RunInTurns(Func<PricedBatch, Action?> take)
    {
        var memory = new MemoryAccount(_settings.Memory);
        using var pricer = new RowPricer(Results, List, Levels, Matches, memory, _workers);
        (Workers threads, Func<PricedBatch> newBatch) = PlanBatches(pricer.Risks.Width, memory);
        NodeScan? premiums = Results.Premiums is { } table ? new(table, Levels, pricer.Risks.RiskColumns, _workers) : null;
        using RatedRisks? rated = premiums is null ? null : new RatedRisks(premiums, Levels, Matches.Rated, _settings.Temp);
        rated?.Load(Results.Rated, memory.Left, (search, store) => Pass(search, batch =>
        {
            store(batch);
            return null;
        }));

        using StrangerCheck? strangers =
            rated is not null && _settings.ChecksNewRisks ? new StrangerCheck(Results, Levels[^1], Matches.Rated) : null;
        long[] counts = new long[Matches.Rated + 1];
        var remarks = new Remarks();
        Pass(Price, batch =>
        {
            Tally(batch, counts);
            remarks.Take(batch.Remarks);
            strangers?.Note(batch);
            return take(batch);
        });

        long rows = counts.Sum();
        Finding[] findings =
        [
            .. List.Findings,
            .. PredictionChecks.Of(Results, counts[Matches.Rated], rows, premiums?.Padded),
            .. strangers?.Findings(_workers) ?? [],
            .. remarks.Findings(rows),
        ];
        List.RequireUnchanged();
        Results.RequireUnchanged();
        return new(rows, Matches.Listed(counts), findings, rated?.SpilledBytes ?? 0);

        void Price(PricedBatch batch)
        {
            rated?.Fill(batch);
            pricer.Price(batch);
        }

        void Pass(Action<PricedBatch> work, Func<PricedBatch, Action?> handOn)
        {
            using var pass = new ListPass(List, threads);
            pass.Run(newBatch, work, handOn);
        }
    }

    /// <summary>Readers study and doubt only the columns that are named to them, so all that a price needs must be.</summary>
    private static ReadOptions Reading(RatedRun run, ReadOptions given)
    {
        FittedTariff tariff = run.Tariff ?? new(1, [], [], [], []);
        string[] keys =
        [
            .. run.Levels,
            .. tariff.Factors.Select(factor => factor.Column),
            .. tariff.Chains.Where(chain => !chain.IsOfCells).SelectMany(chain => chain.Keys),
        ];
        string[] needed =
        [
            .. tariff.Bands.Select(bands => bands.Column),
            .. tariff.Covariates.Select(line => line.Column),
            .. run.Pricing.Covariates.Where(covariate => !covariate.IsOptional).Select(covariate => covariate.Column),
            .. run.Prior is { } prior ? [prior] : run.MeasureTariffs,
        ];
        string[] numbers = [.. needed, .. run.Pricing.Covariates.Select(covariate => covariate.Column), .. run.Weights];
        return given with
        {
            Wanted = [.. given.Wanted.Union(keys).Union(numbers)],
            OnlyKeys = [.. given.OnlyKeys.Union(keys).Except(numbers)],
            Optional = [.. numbers.Except(needed).Except(keys)],
        };
    }

    [MethodImpl(Simd.Hot)]
    private static void Tally(PricedBatch batch, long[] counts)
    {
        foreach (int code in batch.Matched.AsSpan(0, batch.Rows))
        {
            counts[code]++;
        }
    }

    /// <summary>The size of a batch does not depend on the threads, so that the output's bytes do not.</summary>
    private (Workers Threads, Func<PricedBatch> NewBatch) PlanBatches(int width, MemoryAccount memory)
    {
        int premiums = Results.Pricing.Premiums.Count;

        // The caller's copy of a batch, and its text, take about as much again.
        long rowBytes = 2 * PricedBatch.BytesPerRow(List, premiums, width), share = memory.Left / 4;
        long affordable = Math.Min(List.Rows, share / 2 / rowBytes);
        int rows = (int)Math.Clamp(affordable, FewestBatchRows, _settings.BatchRows);
        int threads = (int)Math.Clamp(Math.Min(share / (rows * rowBytes), (List.Rows / rows) + 1), 1, MostThreads);
        threads = Math.Min(threads, _workers.Threads);
        long readers = ((_workers.Threads + 1) * ReaderBytes) + List.Footprint.HeldBytes;
        memory.Take((threads * rows * rowBytes) + readers + _settings.ReservedBytes, "reading this list");
        return (new Workers(threads, _workers.Cancellation), () => new PricedBatch(List, premiums, width, rows));
    }
}
