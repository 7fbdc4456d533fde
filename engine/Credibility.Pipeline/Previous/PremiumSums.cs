using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Previous;

/// <summary>Sums over the premiums of a run, made alike for this run and for an earlier one so that they compare.</summary>
internal sealed class PremiumSums
{
    private const int BatchRows = 8192;
    private const int ObservationsColumn = 0, WeightColumn = 1, LevelColumn = 2, FactorColumn = 3;

    /// <summary>What a risk costs a unit of weight, best first: its own experience, or else the model's premium.</summary>
    private static readonly ColumnRole[] s_levels =
        [ColumnRole.PlainExperience, ColumnRole.Experience, ColumnRole.Indicated, ColumnRole.Premium];

    private readonly ResultColumn[] _columns;
    private double _factors;

    private PremiumSums(ResultColumn[] columns) => _columns = columns;

    public long Risks { get; private set; }

    public double Observations { get; private set; }

    public RiskMoments Level { get; } = new();

    /// <summary>False if <see cref="Level"/> is of premiums, whose spread says nothing of chance.</summary>
    public bool IsExperience => _columns[LevelColumn].Role is ColumnRole.PlainExperience or ColumnRole.Experience;

    /// <summary>The mean credibility factor; NaN if the model has none.</summary>
    public double MeanFactor => _columns.Length > FactorColumn ? _factors / Risks : double.NaN;

    /// <summary>Reads no keys. Null if the table lacks the columns, as one that was made by other means may.</summary>
    public static PremiumSums? Of(ResultTable table, int keys, Workers workers)
    {
        if (Choose(table.Shape(keys)) is not { } columns)
        {
            return null;
        }

        var all = new PremiumSums(columns);
        List<InputSlice> slices = table.Slices([], [], [.. columns.Select(column => column.Name)]);
        using var batches = new Pool<ColumnBatch>(() => new ColumnBatch(0, columns.Length, BatchRows));
        workers.InOrder(slices.Count, Read, all.Merge);
        return all;

        PremiumSums Read(int item)
        {
            var part = new PremiumSums(columns);
            using Pool<ColumnBatch>.Loan loan = batches.Borrow();
            using ISliceReader reader = slices[item].File.Table.OpenReader(slices[item].File.Request);
            for (reader.Start(slices[item].Index); reader.Read(loan.Item); workers.Cancellation.ThrowIfCancellationRequested())
            {
                part.Add(Column(ObservationsColumn), Column(WeightColumn), Column(LevelColumn), Column(FactorColumn));
            }

            return part;

            Span<double> Column(int i) => i < columns.Length ? loan.Item.Numbers[i].Values.AsSpan(0, loan.Item.Rows) : [];
        }
    }

    /// <summary>Takes one pass over the risks.</summary>
    public static PremiumSums? Of(IModel model, Fit fit, IRiskPages risks, Workers workers)
    {
        if (Choose(model.Results) is not { } columns)
        {
            return null;
        }

        var all = new PremiumSums(columns);
        int[] places = Array.ConvertAll(columns, column => model.Results.Place(column.Role, column.Of));
        NodeMap rater = model.Rater(fit);
        workers.InOrder(risks.Numbers.Count, Rate, all.Merge);
        return all;

        PremiumSums Rate(int item)
        {
            var part = new PremiumSums(columns);
            risks.Map(risks.Numbers.First + item, rater, null, (_, _, results) =>
            {
                part.Add(Column(ObservationsColumn), Column(WeightColumn), Column(LevelColumn), Column(FactorColumn));

                Span<double> Column(int i) => i < places.Length ? results[places[i]] : [];
            });
            return part;
        }
    }

    /// <summary>With several measures, the first stands for the book.</summary>
    private static ResultColumn[]? Choose(ResultShape shape)
    {
        ResultColumn? weight = shape.Columns.FirstOrDefault(column => column.Role == ColumnRole.Weight);
        ResultColumn? level =
            s_levels.Select(role => shape.Find(role, weight?.Of ?? "")).OfType<ResultColumn>().FirstOrDefault();
        if (weight is null || level is null || shape.Find(ColumnRole.Observations) is not { } observations)
        {
            return null;
        }

        return shape.Find(ColumnRole.Credibility) is { } z ? [observations, weight, level, z] : [observations, weight, level];
    }

    private void Add(Span<double> observations, Span<double> weights, Span<double> levels, Span<double> factors)
    {
        Risks += weights.Length;
        Observations += Core.Numerics.Runs.Sum(observations);
        Level.Add(weights, levels);
        _factors += Core.Numerics.Runs.Sum(factors);
    }

    private void Merge(PremiumSums other)
    {
        Risks += other.Risks;
        Observations += other.Observations;
        Level.Merge(other.Level);
        _factors += other._factors;
    }
}
