using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Crossed;

/// <summary>Copies a book's observed cells into memory: the one step that needs the whole book at once.</summary>
internal sealed class CellGatherer
{
    private const int MaxCells = 2_000_000_000;
    private const int BytesPerLevel = 200;

    private readonly CellArrays _cells;

    private CellGatherer(int factors, int cells) => _cells = CellArrays.Allocate(factors, cells);

    /// <exception cref="CredibilityException">The cells do not fit the memory.</exception>
    public static Cells Gather(Book book)
    {
        // The first pass finds where each part's cells belong, so that the second can write them there on any thread.
        List<long> starts = [0];
        long observations = 0;
        book.Risks.Reduce(NodeMap.Nothing, _ => new CellCount(), part =>
        {
            starts.Add(starts[^1] + part.Observed);
            observations += part.Observations;
        });
        long observed = starts[^1];
        if (observed > MaxCells)
        {
            throw CredibilityException.Model($"The crossed model solves for at most {MaxCells:N0} observed cells, and this "
                + $"book has {observed:N0}. Use coarser factors, or --model hierarchical.");
        }

        book.RequireMemory(Bytes(book, observed), $"solving for {observed:N0} cells");
        var gatherer = new CellGatherer(book.FactorLevels.Count, (int)observed);
        double squares = 0;
        book.Risks.Reduce(
            NodeMap.Nothing,
            part => new Part(gatherer, (int)starts[part]),
            part => part.SquaresByBlock.ForEach(ofBlock => squares += ofBlock));
        return new Cells([.. book.FactorLevels], gatherer._cells, observations, squares, book.Parallel);
    }

    /// <summary>The cells are held twice while they are sorted, and the passes need no more than that second copy.</summary>
    private static long Bytes(Book book, long cells)
    {
        long levels = book.FactorLevels.Sum(count => (long)count), others = levels - book.FactorLevels.Max();
        long dense = others <= Exact.ExactSolution.MaxOtherLevels ? 4 * sizeof(double) * others * others : 0;
        return (cells * (44 + (8 * book.FactorLevels.Count))) + (levels * BytesPerLevel) + dense;
    }

    /// <summary>Writes the observed cells from <paramref name="first"/> on, and returns the place after the last.</summary>
    [MethodImpl(Simd.Hot)]
    private int Write(Columns statistics, int first)
    {
        ReadOnlySpan<double> weights = statistics[WeightedMoments.Weight], means = statistics[WeightedMoments.Mean];
        ReadOnlySpan<double> counts = statistics[WeightedMoments.Count];
        for (int factor = 0; factor < _cells.Levels.Length; factor++)
        {
            ReadOnlySpan<double> numbers = statistics[WeightedMoments.Size + factor];
            int[] levels = _cells.Levels[factor];
            for (int row = 0, cell = first; row < weights.Length; row++)
            {
                if (weights[row] > 0)
                {
                    levels[cell++] = double.ConvertToIntegerNative<int>(numbers[row]);
                }
            }
        }

        int next = first;
        for (int row = 0; row < weights.Length; row++)
        {
            if (weights[row] > 0)
            {
                (_cells.Weights[next], _cells.Means[next]) = (weights[row], means[row]);
                _cells.Counts[next++] = counts[row] <= int.MaxValue
                    ? double.ConvertToIntegerNative<int>(counts[row])
                    : throw CredibilityException.Model("A cell has over 2³¹ rows. Add some of them up first.");
            }
        }

        return next;
    }

    private sealed class Part(CellGatherer gatherer, int first) : IAccumulator
    {
        private int _next = first;

        public List<double> SquaresByBlock { get; } = [];

        public void Add(Block block, Columns outputs)
        {
            _next = gatherer.Write(block.Statistics, _next);
            SquaresByBlock.Add(Runs.Sum(block.Statistics[WeightedMoments.Squares]));
        }
    }

    private sealed class CellCount : IAccumulator
    {
        public long Observed { get; private set; }

        public long Observations { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Add(Block block, Columns outputs)
        {
            int observed = 0;
            long observations = 0;
            ReadOnlySpan<double> weights = block.Statistics[WeightedMoments.Weight];
            ReadOnlySpan<double> counts = block.Statistics[WeightedMoments.Count];
            for (int row = 0; row < weights.Length; row++)
            {
                if (weights[row] > 0)
                {
                    observed++;
                    observations += double.ConvertToIntegerNative<long>(counts[row]);
                }
            }

            Observed += observed;
            Observations += observations;
        }
    }
}
