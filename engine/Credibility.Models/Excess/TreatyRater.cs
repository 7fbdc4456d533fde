using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Excess;

/// <summary>A treaty's results, from its sums.</summary>
internal sealed class TreatyRater(ExcessSettings settings, TreatySums sums) : NodeMap(ShapeOf(settings).Columns.Count)
{
    private const string Floored = "Treaties with a linear forecast below 0, which was raised to 0: {risks}. The column "
        + "'floored' marks them. That is usual where the retention is far above the capture level; the exact rule has no "
        + "such fault.";

    // Forecasters only remember nodes that any other would work out alike, so it does not matter which one a block gets.
    private readonly ConcurrentBag<Forecaster> _idle = [];
    private readonly int[] _terms = [.. settings.Terms.Select(term => sums.Least(term.Option))];

    public static ResultShape ShapeOf(ExcessSettings settings) => new(
        [
            ResultColumn.For(ColumnRole.Observations),
            ResultColumn.For(ColumnRole.Weight),
            new("average_excess", ResultKind.OptionalNumber),
            new("loss_prior"),
            .. settings.ChosenRules.SelectMany(ColumnsOf).Select(name => new ResultColumn(name)),
            new("floored", ResultKind.Count) { Warning = new(ModelCodes.Floored, Floored) },
            ResultColumn.For(ColumnRole.Premium),
        ],
        []);

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Forecaster? forecaster = settings.Law is null ? null : TakeForecaster();
        foreach (int row in ByLayer(statistics))
        {
            var seen = new Experience(
                statistics[TreatySums.Years][row], statistics[TreatySums.Captured][row], statistics[TreatySums.Excess][row],
                statistics[TreatySums.LogAmounts][row], statistics[TreatySums.AllClaims][row]);
            var layer = new Layer(Term(0, statistics, row), Term(1, statistics, row));
            forecaster?.Price(layer);
            Rate(forecaster, layer, seen, Term(2, statistics, row), output, row);
        }

        if (forecaster is not null)
        {
            _idle.Add(forecaster);
        }
    }

    private static string[] ColumnsOf(Rule rule) => rule switch
    {
        Rule.Straub => ["z_straub", "count_straub", "loss_straub"],
        Rule.Counts => ["count_linear", "loss_counts"],
        Rule.Amounts => ["loss_amounts"],
        Rule.AllClaims => ["loss_all_claims"],
        _ => ["count_exact", "loss_exact"],
    };

    private Forecaster TakeForecaster() => _idle.TryTake(out Forecaster? idle) ? idle : new Forecaster(settings);

    /// <summary>The rows, with those of one layer together: pricing a layer costs more than rating a treaty.</summary>
    private int[] ByLayer(Columns statistics)
    {
        int[] rows = [.. Enumerable.Range(0, statistics.Rows)];
        int[] layers = Array.ConvertAll(rows, row => HashCode.Combine(Term(0, statistics, row), Term(1, statistics, row)));
        Array.Sort(layers, rows);
        return rows;
    }

    private double Term(int term, Columns statistics, int row) =>
        _terms[term] < 0 ? settings.Terms[term].Constant : statistics[_terms[term]][row];

    [MethodImpl(Simd.Hot)]
    private void Rate(Forecaster? forecaster, Layer layer, in Experience seen, double years, Columns output, int row)
    {
        (int column, int floored, double cost) = (0, 0, 0);
        Write(seen.Captured);
        Write(seen.Years);
        Write(seen.Captured > 0 ? seen.Excess / seen.Captured : double.NaN);
        (double Count, double Cost) known = settings.Known?.PerClaim(layer) ?? default;
        Write(years * (forecaster?.PriorCost ?? (known.Cost * settings.Shape / settings.Rate)));
        foreach (Rule rule in settings.ChosenRules)
        {
            if (rule == Rule.Straub)
            {
                (double z, double frequency) = settings.Known!.After(seen, settings.Shape, settings.Rate);
                Write(z);
                Forecast(frequency * known.Count);
                cost = frequency * known.Cost;
            }
            else if (rule == Rule.Counts)
            {
                (double count, cost) = forecaster!.FromCounts(seen);
                Forecast(count);
            }
            else if (rule == Rule.Exact)
            {
                Expectations exact = forecaster!.Exact(seen);
                Forecast(exact.Count);
                cost = exact.Cost;
            }
            else
            {
                cost = forecaster!.FromAmounts(seen, rule == Rule.AllClaims);
            }

            Forecast(cost);
        }

        Write(floored);
        Write(Math.Max(cost, 0));

        void Write(double value) => output[column++][row] = value;

        void Forecast(double yearly)
        {
            floored += yearly < 0 ? 1 : 0;
            Write(years * Math.Max(yearly, 0));
        }
    }
}
