using System.Numerics;
using System.Runtime.CompilerServices;
using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Parquet.Library;

/// <summary>The writers of numbers, integer keys and dates.</summary>
internal static class FieldWriters
{
    public static FieldWriter For(OutputColumn column) => column switch
    {
        KeyOutput keys => ForKeys(keys),
        DecimalOutput decimals => new DecimalFieldWriter(decimals),
        NumberOutput { Whole: true } whole => new Numbers<long>(whole),
        _ => new Numbers<double>((NumberOutput)column),
    };

    private static FieldWriter ForKeys(KeyOutput keys) => keys.Type switch
    {
        KeyType.Text => new TextFieldWriter(keys),
        KeyType.Date => new Dates(keys),
        KeyType.Int8 => new Integers<sbyte>(keys),
        KeyType.Int16 => new Integers<short>(keys),
        KeyType.Int32 => new Integers<int>(keys),
        KeyType.Int64 => new Integers<long>(keys),
        KeyType.UInt8 => new Integers<byte>(keys),
        KeyType.UInt16 => new Integers<ushort>(keys),
        KeyType.UInt32 => new Integers<uint>(keys),
        KeyType.UInt64 => new Integers<ulong>(keys),
        _ => throw new ArgumentOutOfRangeException(nameof(keys)),
    };

    private sealed class Numbers<T>(NumberOutput column) : FieldWriter<T>(column)
        where T : struct, INumber<T>
    {
        private readonly double[] _numbers = column.Values;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override int Convert(int first, Span<T> values, Span<int> levels)
        {
            ReadOnlySpan<double> numbers = _numbers.AsSpan(first, levels.Length);
            bool optional = Field.IsNullable;
            int present = 0;
            for (int row = 0; row < numbers.Length; row++)
            {
                values[present] = T.CreateTruncating(numbers[row]);
                levels[row] = optional && double.IsNaN(numbers[row]) ? 0 : 1;
                present += levels[row];
            }

            return present;
        }
    }

    private sealed class Integers<T>(KeyOutput column) : FieldWriter<T>(column)
        where T : struct, IBinaryInteger<T>
    {
        private readonly Key[] _keys = column.Values;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override int Convert(int first, Span<T> values, Span<int> levels)
        {
            ReadOnlySpan<Key> keys = _keys.AsSpan(first, levels.Length);
            bool optional = Field.IsNullable;
            int present = 0;
            for (int row = 0; row < keys.Length; row++)
            {
                values[present] = T.CreateTruncating(keys[row].Integer);
                levels[row] = optional && keys[row].IsMissing ? 0 : 1;
                present += levels[row];
            }

            return present;
        }
    }

    private sealed class Dates(KeyOutput column) : FieldWriter<DateOnly>(column)
    {
        private readonly Key[] _keys = column.Values;

        protected override int Convert(int first, Span<DateOnly> values, Span<int> levels)
        {
            ReadOnlySpan<Key> keys = _keys.AsSpan(first, levels.Length);
            int epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;
            int present = 0;
            for (int row = 0; row < keys.Length; row++)
            {
                long day = epoch + keys[row].Integer;
                if (day < DateOnly.MinValue.DayNumber || day > DateOnly.MaxValue.DayNumber)
                {
                    throw new InputException($"Column '{Field.Name}' has a date outside the years 1 to 9999, which cannot be "
                        + "written compressed. Correct the date, or leave --compression out.");
                }

                values[present] = DateOnly.FromDayNumber((int)day);
                levels[row] = Field.IsNullable && keys[row].IsMissing ? 0 : 1;
                present += levels[row];
            }

            return present;
        }
    }
}
