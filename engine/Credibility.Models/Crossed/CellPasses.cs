using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>Works on the levels from <paramref name="first"/> up to <paramref name="end"/> of the largest factor.</summary>
internal delegate void CellPiece(int first, int end, double[] sums);

/// <summary>
/// Parallel passes over the cells, in pieces that hold whole levels of the largest factor. The levels of the other factors
/// are numbered one after another, as slots. The pieces depend on the book alone, so sums do not depend on the threads.
/// </summary>
internal sealed class CellPasses
{
    private const int MaxPieces = 32, MinCells = 1 << 15, CellsPerSlot = 8, LevelsPerPiece = 1 << 16;

    private readonly Action<int, Action<int>> _parallel;
    private readonly int[] _bounds;
    private readonly double[][] _sums;

    public CellPasses(Cells cells, Action<int, Action<int>> parallel)
    {
        (Cells, _parallel) = (cells, parallel);
        Others = [.. Enumerable.Range(0, cells.Factors).Where(factor => factor != cells.Largest)];
        Offsets = new int[cells.Factors];
        foreach (int factor in Others)
        {
            Offsets[factor] = Slots;
            Slots += cells.LevelCounts[factor];
        }

        int pieces = (int)Math.Clamp(cells.Count / Math.Max(MinCells, (long)CellsPerSlot * Slots), 1, MaxPieces);
        _bounds = new int[pieces + 1];
        for (int piece = 1; piece < pieces; piece++)
        {
            int found = Array.BinarySearch(cells.Starts, (int)((long)cells.Count * piece / pieces));
            _bounds[piece] = found < 0 ? ~found : found;
        }

        _bounds[pieces] = cells.LevelCounts[cells.Largest];
        _sums = [.. Enumerable.Repeat(Array.Empty<double>(), pieces)];
    }

    public Cells Cells { get; }

    /// <summary>All factors but the largest.</summary>
    public int[] Others { get; }

    /// <summary>For each of those factors, the slot of its first level.</summary>
    public int[] Offsets { get; }

    public int Slots { get; }

    /// <summary>One pass, in which each piece adds to so many sums of its own. Returns their totals.</summary>
    public double[] Sum(int count, CellPiece work)
    {
        _parallel(_sums.Length, piece =>
        {
            if (_sums[piece].Length < count)
            {
                _sums[piece] = new double[count];
            }

            Array.Clear(_sums[piece], 0, count);
            work(_bounds[piece], _bounds[piece + 1], _sums[piece]);
        });
        double[] totals = new double[count];
        foreach (double[] sums in _sums)
        {
            TensorPrimitives.Add(totals, sums.AsSpan(0, count), totals);
        }

        return totals;
    }

    /// <summary>Works on so many levels in parallel, from a first up to an end at a time.</summary>
    public void ForLevels(int levels, Action<int, int> work) => _parallel(
        (levels / LevelsPerPiece) + 1,
        piece => work(piece * LevelsPerPiece, (int)Math.Min((piece + 1L) * LevelsPerPiece, levels)));

    /// <summary>For each factor and level, the sum over its cells of a term.</summary>
    public double[][] ByLevel<T>(T term)
        where T : struct, ICellTerm
    {
        double[] largest = new double[Cells.LevelCounts[Cells.Largest]];
        double[] slots = Sum(Slots, (first, end, sums) => AddByLevel(term, first, end, largest, sums));
        return Split(largest, slots);
    }

    /// <summary>Values by factor and level, from those of the largest factor and those by slot.</summary>
    public double[][] Split(double[] largest, double[] slots) =>
    [
        .. Cells.LevelCounts.Select(
            (count, factor) => factor == Cells.Largest ? largest : slots[Offsets[factor]..(Offsets[factor] + count)]),
    ];

    [MethodImpl(Simd.Hot)]
    private void AddByLevel<T>(T term, int first, int end, double[] largest, double[] sums)
        where T : struct, ICellTerm
    {
        int[] starts = Cells.Starts;
        foreach (int factor in Others)
        {
            int[] levels = Cells.Levels[factor];
            Span<double> own = sums.AsSpan(Offsets[factor]);
            for (int level = first; level < end; level++)
            {
                double sum = 0;
                for (int cell = starts[level], last = starts[level + 1]; cell < last; cell++)
                {
                    double value = term.Of(cell);
                    sum += value;
                    own[levels[cell]] += value;
                }

                largest[level] = sum;
            }
        }
    }
}
