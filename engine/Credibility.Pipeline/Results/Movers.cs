using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>The few risks that score highest, in order. Of equals, the first to come stays.</summary>
internal sealed class Movers
{
    private const int Most = 10, Fields = 5, LongestKey = 60;

    private readonly Mover[] _movers = new Mover[Most];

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
            for (int at = 0; at < value.Length; at += Fields + (int)value[at + 4])
            {
                string key = new([.. value.Skip(at + Fields).Take((int)value[at + 4]).Select(code => (char)code)]);
                Offer(new Mover(value[at], value[at + 1], value[at + 2], value[at + 3], 0, key));
            }
        }
    }

    public Mover this[int place] => _movers[place];

    public void Offer(in Mover mover)
    {
        if (mover.Score > Bar)
        {
            Count = Math.Min(Count + 1, Most);
            int place = Count - 1;
            for (; place > 0 && _movers[place - 1].Score < mover.Score; place--)
            {
                _movers[place] = _movers[place - 1];
            }

            _movers[place] = mover;
            Bar = _movers[Most - 1].Score;
        }
    }

    /// <summary>Spells the keys of those that came from this page, while the page is there.</summary>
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
