using Credibility.IO.Formats.Arrays;
using Credibility.IO.Tables;

namespace Credibility.Batch;

/// <summary>
/// A book in memory: named columns of one length, with the rows in any order. The values are not copied, so they must not
/// change during a run. Several runs may read one table at once.
/// </summary>
public sealed class InputTable
{
    private readonly List<ArrayColumn> _columns = [];

    internal ArrayColumn[] Columns => [.. _columns];

    /// <summary>Adds a column of numbers, in which NaN is a missing value.</summary>
    /// <param name="name">What the options call it. Case and outer spaces do not count.</param>
    /// <param name="values">One for each row.</param>
    /// <returns>This table.</returns>
    /// <exception cref="ArgumentException">The name is empty or taken, or the other columns have another length.</exception>
    public InputTable Add(string name, ReadOnlyMemory<double> values) => Add(name, new DoubleArray(name, values));

    /// <summary>Adds a column of integers, which can serve as keys or as numbers.</summary>
    /// <inheritdoc cref="Add(string, ReadOnlyMemory{double})"/>
    public InputTable Add(string name, ReadOnlyMemory<int> values) =>
        Add(name, new IntegerArray<int>(name, KeyType.Int32, values));

    /// <summary>Adds a column of long integers, which can serve as keys or as numbers.</summary>
    /// <inheritdoc cref="Add(string, ReadOnlyMemory{double})"/>
    public InputTable Add(string name, ReadOnlyMemory<long> values) =>
        Add(name, new IntegerArray<long>(name, KeyType.Int64, values));

    /// <summary>Adds a column of text, such as keys or periods like <c>2024Q1</c>. Null or empty text is missing.</summary>
    /// <inheritdoc cref="Add(string, ReadOnlyMemory{double})"/>
    public InputTable Add(string name, ReadOnlyMemory<string?> values) => Add(name, new TextArray(name, values));

    /// <summary>Adds a column of dates, which can serve as periods or as keys.</summary>
    /// <inheritdoc cref="Add(string, ReadOnlyMemory{double})"/>
    public InputTable Add(string name, ReadOnlyMemory<DateOnly> values) => Add(name, new DateArray(name, values));

    private InputTable Add(string name, ArrayColumn values)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (_columns.Exists(other => other.Description.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)))
        {
            throw new ArgumentException($"The table has a column '{name}' already.", nameof(name));
        }

        if (_columns is [var first, ..] && first.Rows != values.Rows)
        {
            throw new ArgumentException(
                $"'{name}' has {values.Rows} values, but '{first.Description.Name}' has {first.Rows}.", nameof(values));
        }

        _columns.Add(values);
        return this;
    }
}
