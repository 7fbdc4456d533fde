using Credibility.IO.Discovery;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;

namespace Credibility.Batch.Backtesting;

/// <summary>
/// Writes the held-out rows that have weight as a list for <c>predict</c>, with one contender's columns and no experience. A row
/// that lacks a value is not listed. A second file has a byte for each row, which says whether it is.
/// </summary>
internal sealed class QuoteList : IDisposable
{
    /// <summary>The one column of a list for a flat tariff, which needs none.</summary>
    public const string Filler = "(row)";

    private const int GroupRows = 1 << 15;

    private readonly JobColumns _columns;
    private readonly InputSet _inputs;
    private readonly ColumnBatch _batch;
    private readonly TextArena _arena = new();

    // The places in the batch of the columns that are written. One that is read in two ways is written once.
    private readonly (int Place, KeyOutput Output)[] _keys;
    private readonly (int Place, NumberOutput Output)[] _numbers;
    private readonly int[] _needed;
    private int _waiting;

    private QuoteList(RatingJob job, IReadOnlyList<InputPath> paths, int capacity, Workers workers)
    {
        _columns = new JobColumns(job);
        _inputs = InputSet.Open(paths, _columns, new Dictionary<string, InputFacts>(), workers);
        _needed =
        [
            .. _columns.Numbers.Index().Where(each => _columns.Tariffs.Contains(each.Index) || IsOfTariff(each.Item, job))
                .Select(each => each.Index),
        ];
        _batch = new ColumnBatch(_columns.Keys.Count + _columns.Factors.Count, _needed.Length, capacity);
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        _keys =
        [
            .. from key in _columns.Keys.Concat(_columns.Factors).Index()
               where names.Add(key.Item.Name.Trim())
               let type = key.Index < _columns.Keys.Count ? _inputs.KeyTypes[key.Index] : KeyType.Text
               select (key.Index, new KeyOutput(key.Item.Name, type, new Key[GroupRows]) { Optional = true }),
        ];
        _numbers =
        [
            .. from number in _needed.Select(column => _columns.Numbers[column].Name).Index()
               where names.Add(number.Item.Trim())
               select (number.Index, new NumberOutput(number.Item, new double[GroupRows]) { Optional = HasMeasureTariffs }),
        ];
    }

    private bool HasMeasureTariffs => _columns.Tariffs.Length > 1;

    /// <returns>The number of rows with weight, and of those that were listed.</returns>
    public static (long Rows, long Listed) Write(
        RatingJob contender, BookRows heldOut, IReadOnlyList<InputPath> paths, string listPath, string marksPath, Workers workers)
    {
        using var list = new QuoteList(contender, paths, heldOut.Capacity, workers);
        using FileStream marks = File.Create(marksPath);
        return list.Write(heldOut, listPath, marks);
    }

    public void Dispose()
    {
        _batch.Dispose();
        _arena.Dispose();
    }

    /// <summary>A model that can do without levels has a tariff of its own. Any other gives a risk one premium.</summary>
    private static bool IsOfTariff(JobColumn column, RatingJob job) =>
        !job.Definition.NeedsLevels && column.Option is "--covariates" or "--bands";

    private (long Rows, long Listed) Write(BookRows heldOut, string path, FileStream marks)
    {
        OutputColumn[] columns = [.. _keys.Select(each => each.Output), .. _numbers.Select(each => each.Output)];
        using var writer = new ParquetTableWriter(
            path, columns.Length > 0 ? columns : [new NumberOutput(Filler, new double[GroupRows])]);
        (long rows, long listed) = (0, 0);
        foreach ((InputSlice theirs, InputSlice ours) in heldOut.Slices.Zip(_inputs.Slices((_, _) => true)))
        {
            // Slices and batches follow from the file alone, so both readers are at the same rows.
            using ISliceReader? reader = columns.Length > 0 ? Open(ours) : null;
            foreach (int count in heldOut.Read(theirs))
            {
                reader?.Read(_batch);
                foreach (ref readonly BookRow row in heldOut.Rows.AsSpan(0, count))
                {
                    if (row.Exposure != 0)
                    {
                        bool isListed = TryAdd(row.Place, writer);
                        marks.WriteByte(isListed ? (byte)1 : (byte)0);
                        (rows, listed) = (rows + 1, listed + (isListed ? 1 : 0));
                    }
                }
            }
        }

        Flush(writer);
        writer.Finish();
        return (rows, listed);
    }

    private ISliceReader Open(InputSlice slice)
    {
        InputFile file = slice.File;
        ISliceReader reader = file.Table.OpenReader(new ColumnRequest(
            [.. file.Request.Keys, .. file.Factors.Select(factor => factor with { AsText = true })],
            [.. _needed.Select(column => file.Request.Numbers[column])]));
        reader.Start(slice.Index);
        return reader;
    }

    private bool IsComplete(int row)
    {
        for (int level = 0; level < _columns.Keys.Count; level++)
        {
            if (_batch.Keys[level][row].IsMissing)
            {
                return false;
            }
        }

        for (int number = 0; number < _needed.Length; number++)
        {
            double value = _batch.Numbers[number].Values[row];
            bool lacksMeasure = HasMeasureTariffs && (value == 0 || double.IsNaN(value));
            if (!lacksMeasure && (!double.IsFinite(value) || (value <= 0 && _columns.Tariffs.Contains(_needed[number]))))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryAdd(int row, ParquetTableWriter writer)
    {
        if (!IsComplete(row))
        {
            return false;
        }

        foreach ((int place, KeyOutput output) in _keys)
        {
            output.Values[_waiting] = _batch.Keys[place][row].KeptIn(_arena);
        }

        foreach ((int place, NumberOutput output) in _numbers)
        {
            output.Values[_waiting] = _batch.Numbers[place].Values[row];
        }

        _waiting++;
        if (_waiting == GroupRows)
        {
            Flush(writer);
        }

        return true;
    }

    private void Flush(ParquetTableWriter writer)
    {
        if (_waiting > 0)
        {
            writer.Write(_waiting);
            _arena.Reset();
            _waiting = 0;
        }
    }
}
