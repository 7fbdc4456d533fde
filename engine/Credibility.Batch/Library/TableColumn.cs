using System.Collections.ObjectModel;
using Credibility.IO.Formats.Arrays;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Batch.Library;

/// <summary>A column of results that outlives its run. Each view of it is null unless the column can be read so.</summary>
internal sealed class TableColumn
{
    private readonly Key[]? _integers;
    private readonly KeyType _keyType;

    public TableColumn(OutputColumn column)
    {
        Name = column.Name;
        if (column is NumberOutput numbers)
        {
            (Type, Rows, Numbers) = (typeof(double), numbers.Values.Length, numbers.Values.AsReadOnly());
            return;
        }

        var keys = (KeyOutput)column;
        (Type, Rows, _keyType) = (TypeOf(keys), keys.Values.Length, keys.Type);
        if (Type == typeof(string))
        {
            // Long keys point into memory that ends with the run.
            Texts = Format(keys.Values);
        }
        else
        {
            _integers = keys.Values;
        }
    }

    public string Name { get; }

    public Type Type { get; }

    public int Rows { get; }

    public IReadOnlyList<double>? Numbers { get; }

    // Threads that race for a view make the same.
    public IReadOnlyList<string?>? Texts { get => field ??= _integers is null ? null : Format(_integers); private init; }

    public IReadOnlyList<long?>? Integers => field ??= View(integer => integer);

    public IReadOnlyList<DateOnly?>? Dates => field ??= View(day => DateOnly.FromDayNumber((int)day + DateArray.FirstDayNumber));

    /// <summary>Files can have integers and dates that the types of .NET do not hold. Such a column is text.</summary>
    private static Type TypeOf(KeyOutput keys) => keys.Type switch
    {
        KeyType.Text => typeof(string),
        KeyType.Date => Array.TrueForAll(keys.Values, IsDateOnly) ? typeof(DateOnly) : typeof(string),
        KeyType.UInt64 when Array.Exists(keys.Values, key => key.Integer < 0) => typeof(string),
        _ => typeof(long),
    };

    private static bool IsDateOnly(Key key) =>
        (ulong)(key.Integer + DateArray.FirstDayNumber) <= (ulong)DateOnly.MaxValue.DayNumber;

    private ReadOnlyCollection<T?>? View<T>(Func<long, T> convert)
        where T : struct
    {
        if (Type != typeof(T))
        {
            return null;
        }

        return Array.ConvertAll(_integers!, key => key.IsMissing ? (T?)null : convert(key.Integer)).AsReadOnly();
    }

    private ReadOnlyCollection<string?> Format(Key[] keys)
    {
        string?[] texts = new string?[keys.Length];
        for (int row = 0; row < keys.Length; row++)
        {
            if (keys[row].IsMissing)
            {
                continue;
            }

            bool repeats = row > 0 && Key.Same(keys[row], keys[row - 1]);
            texts[row] = repeats ? texts[row - 1] : KeyText.ToString(keys[row], _keyType);
        }

        return texts.AsReadOnly();
    }
}
