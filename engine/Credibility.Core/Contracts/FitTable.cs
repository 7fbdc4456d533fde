using System.Collections;

namespace Credibility.Core.Contracts;

/// <summary>What the rows of a <see cref="FitTable"/> stand for.</summary>
internal enum FitKey
{
    /// <summary>Nothing: each column is one constant of the whole book, or a list of them.</summary>
    Book,

    /// <summary>The parents of the risks, numbered in the order of their keys.</summary>
    Parent,

    /// <summary>The nodes of one upper level, or the levels of one crossed factor, in the order of their keys.</summary>
    Group,
}

/// <summary>Named columns of numbers that a fit has found.</summary>
internal sealed class FitTable(FitKey key) : IEnumerable<KeyValuePair<string, double[]>>
{
    private readonly OrderedDictionary<string, double[]> _columns = [];

    public FitKey Key => key;

    public double[] this[string column] => _columns[column];

    /// <summary>Names the results of some groups, which a model gives in the order of its shape.</summary>
    public static FitTable OfGroups(ResultShape shape, double[][] results)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(results.Length, shape.Columns.Count);
        var table = new FitTable(FitKey.Group);
        foreach ((ResultColumn column, double[] numbers) in shape.Columns.Zip(results))
        {
            table.Add(column.Name, numbers);
        }

        return table;
    }

    public bool Has(string column) => _columns.ContainsKey(column);

    /// <summary>The one number of a column.</summary>
    public double Number(string column) => _columns[column].Single();

    /// <summary>The columns that were added together under a name.</summary>
    public double[][] Columns(string name)
    {
        List<double[]> members = [];
        while (_columns.TryGetValue(Member(name, members.Count), out double[]? member))
        {
            members.Add(member);
        }

        return [.. members];
    }

    public void Add(string column, double number) => _columns.Add(column, [number]);

    public void Add(string column, double[] numbers) => _columns.Add(column, numbers);

    /// <summary>Adds columns that belong together, such as the entries of a vector.</summary>
    public void Add(string name, double[][] columns)
    {
        foreach ((int place, double[] column) in columns.Index())
        {
            Add(Member(name, place), column);
        }
    }

    /// <summary>Adds the columns of a part of the model, which <see cref="Part"/> gives back.</summary>
    public void Add(string part, FitTable table)
    {
        foreach ((string column, double[] numbers) in table)
        {
            Add($"{part}.{column}", numbers);
        }
    }

    public FitTable Part(string part)
    {
        var table = new FitTable(key);
        string prefix = part + '.';
        foreach ((string column, double[] numbers) in _columns)
        {
            if (column.StartsWith(prefix, StringComparison.Ordinal))
            {
                table.Add(column[prefix.Length..], numbers);
            }
        }

        return table;
    }

    public IEnumerator<KeyValuePair<string, double[]>> GetEnumerator() => _columns.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static string Member(string name, int place) => FormattableString.Invariant($"{name}[{place}]");
}
