using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;
using Credibility.Pipeline.Results;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Adjustments;

/// <summary>Turns the model's premiums into the final ones: times the load, times the group's factor, then limited.</summary>
/// <param name="model">The model's columns.</param>
/// <param name="rules">The limits.</param>
/// <param name="loads">For each parent of risks, a factor that comes before the limits; or empty.</param>
internal sealed class Adjustment(ResultShape model, LimitRules rules, double[] loads) : IDisposable
{
    private readonly Pool<StrongBox<ColumnBuffer>> _buffers = new(() => new StrongBox<ColumnBuffer>());

    public LimitedShape Shape { get; } = new(model, loads.Length > 0 || rules.Bounds != Bounds.None, rules.Previous is not null);

    public LimitRules Rules => rules;

    public double[] Loads => loads;

    /// <summary>For each parent of risks, the factor that rebalances its group; or empty.</summary>
    public double[] Factors { get; set; } = [];

    public double LoadOf(int parent) => loads.Length > 0 ? loads[parent] : 1;

    /// <summary>The same risks, for which the model's rater gives the final columns.</summary>
    /// <param name="risks">The risks.</param>
    /// <param name="previous">Opens the earlier premiums for one of their partitions.</param>
    public IRiskPages Over(IRiskPages risks, Func<int, PartitionMatch>? previous) => new Pages(this, risks, previous);

    public void Dispose() => _buffers.Dispose();

    [MethodImpl(Simd.Hot)]
    private void Apply(Block block, Columns results)
    {
        if (Shape is not { Indicated: { } indicated, Limit: { } limit })
        {
            return;
        }

        Span<double> premiums = results[Shape.Premium], limits = results[limit];
        Span<double> previous = Shape.Previous is { } column ? results[column] : [];
        premiums.CopyTo(results[indicated]);
        Bounds bounds = rules.Bounds;
        for (int run = 0, row = 0; run < block.RunEnds.Length; run++)
        {
            double load = LoadOf(block.RunParents[run]), factor = Factors.Length > 0 ? Factors[block.RunParents[run]] : 1;
            for (; row < block.RunEnds[run]; row++)
            {
                premiums[row] = bounds.Apply(
                    Bounds.Scale(premiums[row] * load, factor), previous.IsEmpty ? double.NaN : previous[row], out Limit bound);
                limits[row] = bound == Limit.None ? double.NaN : (int)bound;
            }
        }
    }

    private sealed class Pages(Adjustment adjustment, IRiskPages risks, Func<int, PartitionMatch>? previous) : IRiskPages
    {
        public long Count => risks.Count;

        public PartitionRange Numbers => risks.Numbers;

        public void Map(int partition, NodeMap map, TextArena? longKeys, MappedPage receive)
        {
            LimitedShape shape = adjustment.Shape;
            using PartitionMatch? match = previous?.Invoke(partition);
            using Pool<StrongBox<ColumnBuffer>>.Loan loan = adjustment._buffers.Borrow();
            using var ownKeys = new TextArena();
            risks.Map(partition, map, longKeys ?? ownKeys, (page, block, indicated) =>
            {
                if (loan.Item.Value is not { } buffer || buffer.All.Rows < page.Rows)
                {
                    loan.Item.Value = buffer = new ColumnBuffer(shape.Results.Columns.Count, page.Rows);
                }

                // A limit must not hide a premium that is no number.
                ResultGuard.Check(shape.Results.Columns[shape.Premium], indicated[shape.Premium]);
                Columns results = buffer.First(page.Rows);
                for (int column = 0; column < indicated.Width; column++)
                {
                    indicated[column].CopyTo(results[column]);
                }

                match?.Fill(page, results.SliceColumns(shape.Previous!.Value, 1));
                adjustment.Apply(block, results);
                receive(page, block, results);
                ownKeys.Reset();
            });
        }
    }
}
