using System.Text;
using Credibility.Core;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Inputs;

namespace Credibility.Pipeline.Scan.Categorising;

/// <summary>One column's categories, in the order in which they were met.</summary>
/// <param name="column">The column.</param>
/// <param name="threads">Those that scan, each of which remembers the categories that it has met.</param>
internal sealed class CategoryTable(CategoricalColumn column, int threads)
{
    // Collections that double are counted at their emptiest, and with the sorted copy that the model gets.
    private const int BytesOfCategory = 80, BytesInEachThread = 32, BytesOfLevel = 12, BytesOfValue = 128;

    private readonly int _factors = column.Factors.Count;
    private readonly Dictionary<long, int> _categoryOf = [];
    private readonly Dictionary<string, int>[] _levelOf = [.. column.Factors.Select(_ => new Dictionary<string, int>())];
    private readonly List<string>[] _values = [.. column.Factors.Select(_ => new List<string>())];

    // Category after category, its level of each factor.
    private readonly List<int> _levels = [];

    public int Count => _categoryOf.Count;

    public long Bytes { get; private set; }

    /// <exception cref="CredibilityException">Another category has the number.</exception>
    public void Add(long number, ReadOnlySpan<string> values)
    {
        if (_categoryOf.TryGetValue(number, out int known))
        {
            RequireSame(known, values);
            return;
        }

        _categoryOf.Add(number, Count);
        Bytes += BytesOfCategory + (threads * BytesInEachThread) + (_factors * BytesOfLevel);
        for (int factor = 0; factor < _factors; factor++)
        {
            if (_levelOf[factor].TryAdd(values[factor], _values[factor].Count))
            {
                _values[factor].Add(values[factor]);
                Bytes += BytesOfValue + (values[factor].Length * sizeof(char));
            }

            _levels.Add(_levelOf[factor][values[factor]]);
        }
    }

    /// <summary>Categories by their numbers, and each factor's levels by their values.</summary>
    public Categories InOrder()
    {
        string[][] values = Array.ConvertAll(_values, Sorted);
        int[][] ranks = [.. values.Select(Ranks)];
        long[] numbers = [.. _categoryOf.Keys];
        Array.Sort(numbers);
        int[] levels = new int[_levels.Count];
        for (int category = 0; category < numbers.Length; category++)
        {
            int met = _categoryOf[numbers[category]];
            for (int factor = 0; factor < _factors; factor++)
            {
                levels[(category * _factors) + factor] = ranks[factor][_levels[(met * _factors) + factor]];
            }
        }

        return new Categories(values, numbers, levels);
    }

    private static string[] Sorted(List<string> values)
    {
        using var arena = new TextArena();
        string[] sorted = [.. values];
        Key[] keys = Array.ConvertAll(sorted, value => Key.FromText(Encoding.UTF8.GetBytes(value), arena));
        Array.Sort(keys, sorted, Comparer<Key>.Create((left, right) => KeyOrder.Compare(left, right, KeyType.Text)));
        return sorted;
    }

    /// <summary>For each level as it was met, its place among the sorted values.</summary>
    private int[] Ranks(string[] sorted, int factor)
    {
        int[] ranks = new int[sorted.Length];
        for (int rank = 0; rank < sorted.Length; rank++)
        {
            ranks[_levelOf[factor][sorted[rank]]] = rank;
        }

        return ranks;
    }

    private void RequireSame(int category, ReadOnlySpan<string> values)
    {
        string[] known = new string[_factors];
        for (int factor = 0; factor < _factors; factor++)
        {
            known[factor] = _values[factor][_levels[(category * _factors) + factor]];
        }

        if (!values.SequenceEqual(known))
        {
            throw CredibilityException.Input(
                $"By a rare chance, the values ({string.Join(", ", known)}) and ({string.Join(", ", values)}) of '{column.Name}' "
                + $"cannot be told apart. Name the columns of {column.Factors[0].Option} in another order, or rename a value.");
        }
    }
}
