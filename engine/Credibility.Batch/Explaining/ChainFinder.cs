using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Text;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;

namespace Credibility.Batch.Explaining;

/// <summary>Works out which row of a results folder some keys mean.</summary>
internal sealed class ChainFinder
{
    private readonly string _folder;
    private readonly RunFacts _run;
    private readonly RowSearch _premiums;
    private readonly RowSearch? _groups;

    public ChainFinder(string folder, RunFacts run, Workers workers)
    {
        _folder = folder;
        _run = run;
        _premiums = new RowSearch(new ResultTable(folder, "explain"), 0, Depth, workers);
        if (ResultTable.IsExpected(folder, "groups"))
        {
            _groups = new RowSearch(new ResultTable(folder, "explain", "groups"), 1, Depth, workers);
        }
    }

    private int Depth => _run.Levels.Length;

    /// <param name="words">A path, the end of one, or keys that each have the form LEVEL=KEY.</param>
    /// <exception cref="CredibilityException">They fit no row, or several.</exception>
    public ResultRow Find(string[] words)
    {
        if (words.Length > Depth || words.Contains(""))
        {
            throw CredibilityException.Usage($"Give at most one key for each level, and no empty one. {Advice()}");
        }

        Matches found = Named(words) is { } pattern ? Search([pattern], words.Length) : Search(Placed(words), words.Length);
        string asked = string.Join(' ', words.Select(Quoted));
        return found switch
        {
            { Count: 1 } => found.First[0],
            { Count: 0 } => throw CredibilityException.Usage($"{_folder} has no risk or group {asked}. {Elsewhere(words)}"),
            _ => throw CredibilityException.Usage($"{asked} fits {found.Count} rows of {_folder}. Give one of:{List(found)}"),
        };
    }

    /// <summary>A nested group has the start of the path, and a crossed factor's level has one key of it.</summary>
    public ResultRow[] Above(ResultRow row)
    {
        if (_groups is null || row.KeyCount == 1)
        {
            return [];
        }

        IEnumerable<string?[]> nested = Enumerable.Range(0, row.Level).Select(last => Keep(level => level <= last));
        IEnumerable<string?[]> crossed = Enumerable.Range(0, Depth).Select(only => Keep(level => level == only));
        return [.. _groups.Find([.. _run.IsCrossed ? crossed : nested]).First.OrderBy(group => group.Level)];

        string?[] Keep(Func<int, bool> kept) => [.. row.Keys.Select((key, level) => kept(level) ? key : "")];
    }

    /// <summary>A group's whole path comes before the end of a longer one, which more keys can still name.</summary>
    private Matches Search(string?[][] patterns, int keys)
    {
        Matches groups = Matches.None, whole = Matches.None;
        if (_groups is not null && keys < Depth)
        {
            foreach (string?[] pattern in patterns)
            {
                int level = Array.FindLastIndex(pattern, key => key is not null);
                Matches found = _groups.Find([.. pattern.Select((key, i) => i > level ? "" : key)]);
                groups = groups.And(found);
                if (found.Count == 1 && found.First[0].KeyCount == keys)
                {
                    whole = whole.And(found);
                }
            }
        }

        if (whole.Count > 0)
        {
            return whole;
        }

        string?[] finest = patterns[^1];
        bool namesRisk = finest[^1] is not null;
        return groups.Count > 0 && !namesRisk ? groups : groups.And(_premiums.Find(finest));
    }

    /// <summary>The keys at each run of levels that they could belong to, the finest last.</summary>
    private string?[][] Placed(string[] keys) =>
    [
        .. Enumerable.Range(0, Depth - keys.Length + 1).Select(
            first => Enumerable.Range(0, Depth).Select(level => keys.ElementAtOrDefault(level - first)).ToArray()),
    ];

    private string?[]? Named(string[] words)
    {
        string?[] pattern = new string?[Depth];
        foreach (string word in words)
        {
            int level = Array.FindIndex(_run.Levels, name =>
                word.Length > name.Length + 1 && word.StartsWith(name + "=", StringComparison.OrdinalIgnoreCase));
            if (level < 0 || pattern[level] is not null)
            {
                return null;
            }

            pattern[level] = word[(_run.Levels[level].Length + 1)..];
        }

        return pattern;
    }

    private string Elsewhere(string[] words)
    {
        string[] last = [words[^1]];
        Matches found = words.Length > 1 ? _premiums.Find(Named(last) ?? Placed(last)[^1]) : Matches.None;
        return found.Count > 0 ? $"These have the last of those keys:{List(found)}" : Advice();
    }

    private string Advice() =>
        $"The levels are {string.Join(", ", _run.Levels)}, and keys must match exactly, in case and leading zeros too."
        + (_premiums.Example() is { } row ? $" One risk is: {string.Join(' ', row.Keys.Select(Quoted))}" : "");

    private string List(Matches found) =>
        string.Concat(found.First.Select(row => "\n" + string.Join(' ', _run.Levels.Zip(row.Keys)
            .Where(each => each.Second.Length > 0).Select(each => Quoted($"{each.First}={each.Second}")))))
        + (found.Count > found.First.Count ? $"\nand {found.Count - found.First.Count} more" : "");

    /// <summary>As a shell needs it, so that a candidate can be pasted.</summary>
    private static string Quoted(string word) => word.All(letter => char.IsLetterOrDigit(letter) || "=-_./:+@".Contains(letter))
        ? word
        : ShellWord.Quote(word);
}
