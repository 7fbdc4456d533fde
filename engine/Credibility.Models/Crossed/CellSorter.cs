using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>Cells as columns. The levels go by factor, then by cell.</summary>
internal sealed record CellArrays(int[][] Levels, double[] Weights, double[] Means, int[] Counts)
{
    /// <summary>Not cleared, so that the threads that fill them are the first to touch their memory.</summary>
    public static CellArrays Allocate(int factors, int cells) => new(
        [.. Enumerable.Range(0, factors).Select(_ => GC.AllocateUninitializedArray<int>(cells))],
        GC.AllocateUninitializedArray<double>(cells),
        GC.AllocateUninitializedArray<double>(cells),
        GC.AllocateUninitializedArray<int>(cells));
}

/// <summary>
/// A stable counting sort of cells by one factor, on all threads. Chunks of cells are listed under bands of neighbouring
/// levels, and then each band is sorted into a stretch of its own.
/// </summary>
internal sealed class CellSorter
{
    private const int BandBits = 7, Bands = 1 << BandBits, ChunkCells = 1 << 16;

    private readonly CellArrays _cells;
    private readonly int[] _keys;
    private readonly int _shift;

    // The numbers of the cells, band after band.
    private readonly int[] _listed;
    private readonly int[] _bandStarts = new int[Bands + 1];

    // By chunk and band: first the number of cells, then the place of the next in the list.
    private readonly int[][] _places;

    public CellSorter(CellArrays cells, int factor, int levels, Action<int, Action<int>> parallel)
    {
        (_cells, _keys) = (cells, cells.Levels[factor]);
        _shift = Math.Max(0, BitOperations.Log2((uint)levels) + 1 - BandBits);
        _listed = GC.AllocateUninitializedArray<int>(_keys.Length);
        _places = new int[(_keys.Length / ChunkCells) + 1][];
        Sorted = CellArrays.Allocate(cells.Levels.Length, _keys.Length);
        Starts = new int[levels + 1];
        parallel(_places.Length, CountChunk);
        PlaceChunks();
        parallel(_places.Length, ListChunk);
        parallel((levels >> _shift) + 1, SortBand);
        Starts[levels] = _keys.Length;
    }

    public CellArrays Sorted { get; }

    /// <summary>The place of each level's first cell, and then the number of cells.</summary>
    public int[] Starts { get; }

    private ReadOnlySpan<int> KeysOf(int chunk) =>
        _keys.AsSpan(chunk * ChunkCells, Math.Min(ChunkCells, _keys.Length - (chunk * ChunkCells)));

    [MethodImpl(Simd.Hot)]
    private void CountChunk(int chunk)
    {
        int[] counts = _places[chunk] = new int[Bands];
        int shift = _shift;
        foreach (int level in KeysOf(chunk))
        {
            counts[level >> shift]++;
        }
    }

    private void PlaceChunks()
    {
        int place = 0;
        for (int band = 0; band < Bands; band++)
        {
            foreach (int[] places in _places)
            {
                int count = places[band];
                places[band] = place;
                place += count;
            }

            _bandStarts[band + 1] = place;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ListChunk(int chunk)
    {
        int[] places = _places[chunk], listed = _listed;
        int shift = _shift, cell = chunk * ChunkCells;
        foreach (int level in KeysOf(chunk))
        {
            listed[places[level >> shift]++] = cell++;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SortBand(int band)
    {
        int firstLevel = band << _shift, place = _bandStarts[band];
        ReadOnlySpan<int> listed = _listed.AsSpan(place.._bandStarts[band + 1]);
        int[] keys = _keys, next = new int[Math.Min(1 << _shift, Starts.Length - 1 - firstLevel)];
        foreach (int cell in listed)
        {
            next[keys[cell] - firstLevel]++;
        }

        for (int level = 0; level < next.Length; level++)
        {
            int count = next[level];
            Starts[firstLevel + level] = next[level] = place;
            place += count;
        }

        (CellArrays from, CellArrays to) = (_cells, Sorted);
        foreach (int cell in listed)
        {
            int target = next[keys[cell] - firstLevel]++;
            to.Weights[target] = from.Weights[cell];
            to.Means[target] = from.Means[cell];
            to.Counts[target] = from.Counts[cell];
            for (int factor = 0; factor < from.Levels.Length; factor++)
            {
                to.Levels[factor][target] = from.Levels[factor][cell];
            }
        }
    }
}
