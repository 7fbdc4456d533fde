using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.IO.Discovery;
using Credibility.IO.Tables;
using Credibility.Pipeline;
using Credibility.Pipeline.Aggregate;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;

namespace Credibility.Batch.Backtesting;

/// <summary>Some columns of the premiums in a folder of results.</summary>
internal sealed record Prediction(ResultTable Table, params string[] Columns);

/// <summary>The risks of the held-out periods, with earlier results matched to them by key, within the memory budget.</summary>
internal sealed class HeldOutBook : IDisposable
{
    private readonly Workers _workers;
    private readonly RunContext _run;
    private readonly AggregatedBook _book;
    private readonly List<(PreviousPremiums Premiums, int Width)> _matches = [];

    /// <param name="job">A <see cref="BacktestPlan.Plain"/> job on the held-out periods.</param>
    /// <param name="paths">Its files.</param>
    /// <param name="clock">Is told of progress.</param>
    /// <param name="workers">The threads.</param>
    public HeldOutBook(RatingJob job, IReadOnlyList<InputPath> paths, StageClock clock, Workers workers)
    {
        using var from = new StartingPoint(job, paths, new StartingTerms(), workers);
        var memory = MemoryPlan.For(job, from.Inputs);
        _workers = new Workers(memory.Threads, workers.Cancellation);
        _run = new RunContext(job, from.Inputs, memory, clock, null, workers.Cancellation);
        try
        {
            // The job has no state and names its unit of periods, so no step asks for a restart.
            ScannedBook scanned = ScannedBook.Read(_run, null, from.NewSlices).Value;
            _book = AggregatedBook.From(scanned, null).Value;
            Warnings = _book.CloseTotals(null);
        }
        catch
        {
            _run.Dispose();
            throw;
        }
    }

    public IReadOnlyList<Finding> Warnings { get; }

    /// <summary>Adds the prediction's columns to what later visits show.</summary>
    public void Match(Prediction prediction) =>
        _matches.Add((_book.Levels.Match(prediction.Table, prediction.Columns, _book.Risks.Numbers), prediction.Columns.Length));

    /// <summary>
    /// Shows the risks that have exposure, a partition at a time and in a fixed order. Each is a row of its weight, its mean, and
    /// the matched columns, which are NaN where the earlier results lack it.
    /// </summary>
    public void Visit(Action<List<double>> rows) => _workers.InOrder(_book.Risks.Numbers.Count, Gather, rows);

    public void Dispose() => _run.Dispose();

    private List<double> Gather(int partition)
    {
        int width = _matches.Sum(match => match.Width);
        List<double> rows = [];
        List<PartitionMatch> open = [];
        using var longKeys = new TextArena();
        using var buffer = new ColumnBuffer(width, RiskPage.Capacity(WeightedMoments.Size));
        try
        {
            _matches.ForEach(match => open.Add(match.Premiums.Open(partition)));
            _book.Risks.Map(partition, NodeMap.Nothing, longKeys, (page, _, _) =>
            {
                Columns matched = buffer.First(page.Rows);
                for (int i = 0, first = 0; i < open.Count; first += _matches[i++].Width)
                {
                    open[i].Fill(page, matched.SliceColumns(first, _matches[i].Width));
                }

                Append(page.Statistics, matched, rows);
            });
            return rows;
        }
        finally
        {
            open.ForEach(match => match.Dispose());
        }
    }

    private static void Append(Columns moments, Columns matched, List<double> rows)
    {
        ReadOnlySpan<double> weights = moments[WeightedMoments.Weight], means = moments[WeightedMoments.Mean];
        for (int row = 0; row < weights.Length; row++)
        {
            if (weights[row] > 0)
            {
                rows.Add(weights[row]);
                rows.Add(means[row]);
                for (int column = 0; column < matched.Width; column++)
                {
                    rows.Add(matched[column][row]);
                }
            }
        }
    }
}
