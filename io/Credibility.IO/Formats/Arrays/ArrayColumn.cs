using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Arrays;

/// <summary>A column in memory, which reads as a Parquet column of the same type does.</summary>
internal abstract class ArrayColumn(FileColumn description, int rows)
{
    public FileColumn Description => description;

    public int Rows => rows;

    /// <summary>Lays some rows at the start of a cleared column.</summary>
    public virtual void ReadKeys(int first, int count, bool asText, KeyColumn keys)
    {
        Span<byte> text = stackalloc byte[ParquetLimits.KeyBytes];
        for (int row = 0; row < count; row++)
        {
            int length = Format(first + row, text);
            keys.Keys[row] = Key.FromText(text[..length], keys.Arena);
            keys.MayHaveMissing |= length == 0;
        }
    }

    /// <summary>The same for numbers. The style matters only to text.</summary>
    public abstract void ReadNumbers(int first, int count, NumberRequest request, ValueStyle style, NumberColumn numbers);

    /// <summary>Writes a value as UTF-8 and returns its length, which is 0 if it is missing.</summary>
    protected abstract int Format(int row, Span<byte> text);
}

internal sealed class DoubleArray(string name, ReadOnlyMemory<double> values)
    : ArrayColumn(new FileColumn(name, KeyType.Text, "double") { KeyKind = KeyKind.Number }, values.Length)
{
    public override void ReadNumbers(int first, int count, NumberRequest request, ValueStyle style, NumberColumn numbers) =>
        values.Span.Slice(first, count).CopyTo(numbers.Values);

    protected override int Format(int row, Span<byte> text) => KeySources.FormatFloat(values.Span[row], text);
}

/// <summary>A column of <see cref="int"/> or of <see cref="long"/>.</summary>
internal sealed class IntegerArray<T>(string name, KeyType type, ReadOnlyMemory<T> values)
    : ArrayColumn(new FileColumn(name, type, "integer"), values.Length)
    where T : IBinaryInteger<T>
{
    public override void ReadKeys(int first, int count, bool asText, KeyColumn keys)
    {
        if (asText)
        {
            base.ReadKeys(first, count, asText, keys);
            return;
        }

        keys.Storage = type == KeyType.Int32 ? KeyStorage.Int32 : KeyStorage.Int64;
        Array buffer = type == KeyType.Int32 ? keys.Int32s : keys.Int64s;
        values.Span.Slice(first, count).CopyTo((T[])buffer);
    }

    public override void ReadNumbers(int first, int count, NumberRequest request, ValueStyle style, NumberColumn numbers)
    {
        ReadOnlySpan<T> integers = values.Span.Slice(first, count);
        for (int row = 0; row < count; row++)
        {
            numbers.Values[row] = double.CreateTruncating(integers[row]);
        }
    }

    protected override int Format(int row, Span<byte> text) =>
        KeyText.Format(Key.FromInteger(long.CreateTruncating(values.Span[row])), type, text);
}

internal sealed class DateArray(string name, ReadOnlyMemory<DateOnly> values)
    : ArrayColumn(new FileColumn(name, KeyType.Date, "date"), values.Length)
{
    /// <summary>The number of 1 January 1970, from which dates are counted.</summary>
    public const int FirstDayNumber = 719_162;

    public override void ReadKeys(int first, int count, bool asText, KeyColumn keys)
    {
        if (asText)
        {
            base.ReadKeys(first, count, asText, keys);
            return;
        }

        keys.Storage = KeyStorage.Int32;
        CountDays(first, keys.Int32s.AsSpan(0, count));
    }

    public override void ReadNumbers(int first, int count, NumberRequest request, ValueStyle style, NumberColumn numbers)
    {
        numbers.HoldsDates = true;
        CountDays(first, numbers.Values.AsSpan(0, count));
    }

    protected override int Format(int row, Span<byte> text) =>
        KeyText.Format(Key.FromInteger(values.Span[row].DayNumber - FirstDayNumber), KeyType.Date, text);

    private void CountDays<T>(int first, Span<T> days)
        where T : INumberBase<T>
    {
        ReadOnlySpan<DateOnly> dates = values.Span[first..];
        for (int row = 0; row < days.Length; row++)
        {
            days[row] = T.CreateTruncating(dates[row].DayNumber - FirstDayNumber);
        }
    }
}

internal sealed class TextArray(string name, ReadOnlyMemory<string?> values)
    : ArrayColumn(new FileColumn(name, KeyType.Text), values.Length)
{
    private const int SampledRows = 4096;

    public ColumnSample Sample()
    {
        int count = Math.Min(Rows, SampledRows);
        IEnumerable<string?> spread = Enumerable.Range(0, count).Select(i => values.Span[(int)((long)i * Rows / count)]);
        return new ColumnSample(Description.Name, [.. spread.OfType<string>().Where(value => value.Length > 0)]);
    }

    public override void ReadNumbers(int first, int count, NumberRequest request, ValueStyle style, NumberColumn numbers)
    {
        Span<byte> text = stackalloc byte[ParquetLimits.KeyBytes];
        for (int row = 0; row < count; row++)
        {
            style.Store(text[..Format(first + row, text)], numbers, row, request.AllowDates);
        }
    }

    protected override int Format(int row, Span<byte> text)
    {
        // Replacing what is not Unicode would make one risk of several.
        OperationStatus status = Utf8.FromUtf16(values.Span[row], text, out _, out int length, replaceInvalidSequences: false);
        return status switch
        {
            OperationStatus.Done => length,
            OperationStatus.InvalidData => throw Refusal(row, "has half of a surrogate pair. Mend the text"),
            _ => throw Refusal(row, $"is longer than {ParquetLimits.KeyBytes} bytes. Name another column"),
        };
    }

    private InputException Refusal(int row, string fault) =>
        new(string.Create(CultureInfo.InvariantCulture, $"{ArrayTable.Name}, row {row + 1}: '{Description.Name}' {fault}."));
}
