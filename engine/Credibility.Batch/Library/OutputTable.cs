using Credibility.Batch.Library;
using Credibility.Core;
using Credibility.IO.Tables;

namespace Credibility.Batch;

/// <summary>A table of results, with the columns that its file has. Threads may share it.</summary>
public sealed class OutputTable
{
    private readonly TableColumn[] _columns;

    internal OutputTable(OutputColumn[] columns)
    {
        _columns = Array.ConvertAll(columns, column => new TableColumn(column));
        ColumnNames = [.. columns.Select(column => column.Name)];
    }

    /// <summary>The length of every column.</summary>
    public int RowCount => _columns.Length == 0 ? 0 : _columns[0].Rows;

    /// <summary>In the order of the file. A later version may add columns, so find them by name.</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>Tells how to read a column.</summary>
    /// <param name="name">One of <see cref="ColumnNames"/>, in any case.</param>
    /// <returns>The type <see cref="double"/>, <see cref="long"/>, <see cref="DateOnly"/> or <see cref="string"/>.</returns>
    /// <exception cref="ArgumentException">There is no such column.</exception>
    public Type GetColumnType(string name) => Find(name).Type;

    /// <summary>Reads a column of numbers, such as <c>premium</c>. Counts are numbers too.</summary>
    /// <param name="name">One of <see cref="ColumnNames"/>, in any case.</param>
    /// <returns>A value for each row; NaN where there is none.</returns>
    /// <exception cref="ArgumentException">There is no such column, or it has another type.</exception>
    public IReadOnlyList<double> GetNumbers(string name) => Find(name).Numbers ?? throw Mismatch(name, "numbers");

    /// <summary>Reads a column of text, or a key column of any type as a CSV file spells it.</summary>
    /// <param name="name">One of <see cref="ColumnNames"/>, in any case.</param>
    /// <returns>A value for each row; null where there is none, as in the keys beneath a group.</returns>
    /// <exception cref="ArgumentException">There is no such column, or it has another type.</exception>
    public IReadOnlyList<string?> GetTexts(string name) => Find(name).Texts ?? throw Mismatch(name, "text");

    /// <summary>Reads a key column that the book has as integers.</summary>
    /// <inheritdoc cref="GetTexts"/>
    public IReadOnlyList<long?> GetIntegers(string name) => Find(name).Integers ?? throw Mismatch(name, "integer keys");

    /// <summary>Reads a key column that the book has as dates.</summary>
    /// <inheritdoc cref="GetTexts"/>
    public IReadOnlyList<DateOnly?> GetDates(string name) => Find(name).Dates ?? throw Mismatch(name, "dates");

    private TableColumn Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Array.Find(_columns, column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new ArgumentException(
                _columns.Length == 0
                    ? $"The table is empty, so it has no column '{name}'."
                    : $"The table has no column '{name}'.{Spelling.Suggestion(name, ColumnNames)}",
                nameof(name));
    }

    private ArgumentException Mismatch(string name, string wanted) =>
        new($"The column '{name}' has the type {GetColumnType(name).Name}, so it cannot be read as {wanted}.", nameof(name));
}
