using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>The few risks that score highest, in order. Of equals, the first to come stays.</summary>
internal sealed class Movers
{
    private const int Capacity = 10, LongestKey = 60;

    private readonly Mover[] _movers = new Mover[Capacity];

    public int Count { get; private set; }

    /// <summary>The score that a risk must exceed.</summary>
    public double Bar { get; private set; }

    /// <summary>
    /// All that it holds, for another process to take up: each mover's figures, then the characters of its key.
    /// </summary>
    public double[] Numbers
    {
        get => [.. _movers.Take(Count).SelectMany(mover => (double[])
            [mover.Score, mover.Weight, mover.Previous, mover.Premium, mover.Key!.Length, .. mover.Key.Select(c => (double)c)])];
        init
        {
            var numbers = new Queue<double>(value);
            while (numbers.Count > 0)
            {
                double score = numbers.Dequeue(), weight = numbers.Dequeue();
                double previous = numbers.Dequeue(), premium = numbers.Dequeue();
                int length = (int)numbers.Dequeue();
                string key = new([.. Enumerable.Range(0, length).Select(_ => (char)numbers.Dequeue())]);
                Offer(new Mover(score, weight, previous, premium, Row: 0, key));
            }
        }
    }

    public Mover this[int place] => _movers[place];

    public void Offer(in Mover mover)
    {
        if (mover.Score > Bar)
        {
            Count = Math.Min(Count + 1, Capacity);
            int place = Count - 1;
            while (place > 0 && _movers[place - 1].Score < mover.Score)
            {
                _movers[place] = _movers[place - 1];
                place--;
            }

            _movers[place] = mover;
            Bar = _movers[Capacity - 1].Score;
        }
    }

    /// <summary>Formats the keys of those that came from this page, while the page is there.</summary>
    public void Name(RiskPage page, Tree tree, IReadOnlyList<KeyType> types)
    {
        for (int place = 0; place < Count; place++)
        {
            if (_movers[place] is { Key: null, Row: int row })
            {
                var path = new Key[tree.Depth + 1];
                tree.PathTo(page.Parents[row], path.AsSpan(0, tree.Depth));
                path[^1] = page.Keys[row];
                string[] texts = new string[path.Length];
                for (int level = 0; level < path.Length; level++)
                {
                    string text = KeyText.ToString(path[level], types[level]);
                    texts[level] = text.Length > LongestKey ? text[..LongestKey] + "…" : text;
                }

                _movers[place] = _movers[place] with { Key = string.Join(" / ", texts) };
            }
        }
    }

    public void Merge(Movers other)
    {
        for (int place = 0; place < other.Count; place++)
        {
            Offer(other[place]);
        }
    }
}

/// <summary>A risk whose premium moved. Until it has its key, its row in the page at hand stands for it.</summary>
internal readonly record struct Mover(double Score, double Weight, double Previous, double Premium, int Row, string? Key);
