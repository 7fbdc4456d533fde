using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Wide;

/// <summary>Turns each row of a wide file into one row per suffix.</summary>
internal sealed class WideReader : ISliceReader
{
    private const int ValuesPerBatch = 1 << 15;
    private const int Suffix = -1;

    private readonly byte[][] _suffixes;
    private readonly ISliceReader _reader;
    private readonly ColumnBatch _wide;

    // Where each requested column lies in the wide batch: a key once, and a number for each suffix.
    private readonly int[] _keys;
    private readonly int[][] _numbers;
    private readonly NumberColumn _periods;
    private int _row;
    private int _suffix;

    public WideReader(WideFile wide, ITableFile file, ColumnRequest request)
    {
        _suffixes = [.. wide.Suffixes.Select(Encoding.UTF8.GetBytes)];
        List<KeyRequest> keys = [];
        List<NumberRequest> numbers = [];
        _keys = [.. request.Keys.Select(key => key.Column < file.Columns.Count ? Append(keys, key) : Suffix)];
        _numbers = [.. request.Numbers.Select(number =>
        {
            int[] places = [.. wide.Sources(number.Column).Select(column => Append(numbers, number with { Column = column }))];
            return places.Length == 1 ? [.. Enumerable.Repeat(places[0], _suffixes.Length)] : places;
        })];

        _periods = new NumberColumn(_suffixes.Length);
        for (int suffix = 0; suffix < _suffixes.Length; suffix++)
        {
            wide.SuffixStyle.Store(_suffixes[suffix], _periods, suffix, allowDates: true);
        }

        _reader = file.OpenReader(new ColumnRequest(keys, numbers));
        _wide = new ColumnBatch(keys.Count, numbers.Count, Math.Clamp(ValuesPerBatch / _suffixes.Length, 64, 4096));
    }

    public void Start(int slice)
    {
        _reader.Start(slice);
        _wide.Clear();
        _row = 0;
        _suffix = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Read(ColumnBatch batch)
    {
        batch.Clear();
        while (batch.Rows < batch.Capacity && (_row < _wide.Rows || Refill()))
        {
            int count = Math.Min(_suffixes.Length - _suffix, batch.Capacity - batch.Rows);
            for (int i = 0; i < _keys.Length; i++)
            {
                CopyKeys(_keys[i], batch.Keys[i], batch.Rows, count);
            }

            for (int i = 0; i < _numbers.Length; i++)
            {
                CopyNumbers(_numbers[i], batch.Numbers[i], batch.Rows, count);
            }

            batch.Rows += count;
            _suffix += count;
            if (_suffix == _suffixes.Length)
            {
                _row++;
                _suffix = 0;
            }
        }

        return batch.Rows > 0;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _wide.Dispose();
    }

    private static int Append<T>(List<T> list, T item)
    {
        list.Add(item);
        return list.Count - 1;
    }

    /// <summary>The batch's first value decides between dates and numbers, and the other kind is unreadable.</summary>
    private static void SettleKind(NumberColumn target, int row, bool isDate)
    {
        if (!target.Values.AsSpan(0, row).ContainsAnyExcept(double.NaN))
        {
            target.HoldsDates = isDate;
            return;
        }

        target.Unreadable[row] = isDate
            ? KeyText.ToString(Key.FromInteger((long)target.Values[row]), KeyType.Date)
            : target.Values[row].ToString(CultureInfo.InvariantCulture);
        target.Values[row] = double.NaN;
    }

    private bool Refill()
    {
        _row = 0;
        return _reader.Read(_wide);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyKeys(int place, KeyColumn target, int first, int count)
    {
        if (place == Suffix)
        {
            for (int i = 0; i < count; i++)
            {
                target.Keys[first + i] = Key.FromText(_suffixes[_suffix + i], target.Arena);
            }

            return;
        }

        Key key = _wide.Keys[place][_row].KeptIn(target.Arena);
        target.Keys.AsSpan(first, count).Fill(key);
        target.MayHaveMissing |= key.IsMissing;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyNumbers(int[] places, NumberColumn target, int first, int count)
    {
        for (int suffix = _suffix, row = first; row < first + count; suffix++, row++)
        {
            (NumberColumn source, int at) = places.Length == 0 ? (_periods, suffix) : (_wide.Numbers[places[suffix]], _row);
            double value = source.Values[at];
            target.Values[row] = value;
            if (double.IsNaN(value))
            {
                if (source.Unreadable.TryGetValue(at, out string? text))
                {
                    target.Unreadable[row] = text;
                    if (source.Cures.TryGetValue(at, out string? cure))
                    {
                        target.Cures[row] = cure;
                    }
                }
            }
            else if (source.HoldsDates != target.HoldsDates)
            {
                SettleKind(target, row, source.HoldsDates);
            }
        }
    }
}
