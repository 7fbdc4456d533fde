using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Keys;

namespace Credibility.Pipeline.Results;

/// <summary>Takes the risks of sorted runs in the order of their keys, by a tree of losers (Knuth, 1973).</summary>
internal sealed class RunMerger
{
    private const int MostTextBytes = 1 << 18;

    private readonly SortedRun[] _runs;
    private readonly KeyType _leafType;

    /// <summary>The loser of each match. The winners of 2m and 2m + 1 play match m. After the matches come the runs.</summary>
    private readonly Entry[] _losers;

    private Entry _winner;

    public RunMerger(SortedRun[] runs, KeyType leafType)
    {
        _runs = runs;
        _leafType = leafType;
        _losers = new Entry[runs.Length];
        _winner = runs.Length == 0 ? new Entry(SortedRun.Ended, 0, 0) : Play(1);
    }

    public bool IsEmpty => _winner.Parent == SortedRun.Ended;

    /// <summary>Fills at most so many rows, and fewer if their keys are very long. Returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    public int Fill(PremiumRows rows, int most, TextArena longKeys)
    {
        NumberOutput[] columns = rows.Results;
        Key[] leaves = rows.Leaves;
        int row = 0;
        while (!IsEmpty && row < most && longKeys.BytesInUse < MostTextBytes)
        {
            int parent = _winner.Parent, first = row;
            while (_winner.Parent == parent && row < most && longKeys.BytesInUse < MostTextBytes)
            {
                SortedRun run = _runs[_winner.Run];
                leaves[row] = run.Leaf.KeptIn(longKeys);
                ReadOnlySpan<double> results = run.Results;
                for (int column = 0; column < results.Length; column++)
                {
                    columns[column].Values[row] = results[column];
                }

                row++;
                ReplaceWinner();
            }

            rows.SetParent(first, row - first, parent);
        }

        return row;
    }

    private Entry Play(int match)
    {
        if (match >= _runs.Length)
        {
            return Next(match - _runs.Length);
        }

        Entry left = Play(2 * match), right = Play((2 * match) + 1);
        bool leftWins = Precedes(left, right);
        _losers[match] = leftWins ? right : left;
        return leftWins ? left : right;
    }

    [MethodImpl(Simd.Inline)]
    private void ReplaceWinner()
    {
        Entry[] losers = _losers;
        Entry winner = Next(_winner.Run);
        for (int match = (losers.Length + winner.Run) >> 1; match > 0; match >>= 1)
        {
            Entry rival = losers[match];
            if (Precedes(rival, winner))
            {
                losers[match] = winner;
                winner = rival;
            }
        }

        _winner = winner;
    }

    [MethodImpl(Simd.Inline)]
    private Entry Next(int place)
    {
        SortedRun run = _runs[place];
        run.Next();
        return new Entry(run.Parent, place, KeyRank.Of(run.Leaf, _leafType, shared: 0));
    }

    [MethodImpl(Simd.Inline)]
    private bool Precedes(Entry left, Entry right)
    {
        if (left.Parent != right.Parent)
        {
            return left.Parent < right.Parent;
        }

        return left.Rank != right.Rank ? left.Rank < right.Rank : PrecedesInTie(left.Run, right.Run, left.Rank);
    }

    [MethodImpl(Simd.Hot)]
    private bool PrecedesInTie(int left, int right, ulong rank) =>
        KeyRank.CompareTied(_runs[left].Leaf, _runs[right].Leaf, _leafType, rank) < 0;

    /// <summary>A run, and what orders its current risk.</summary>
    private readonly record struct Entry(int Parent, int Run, ulong Rank);
}
