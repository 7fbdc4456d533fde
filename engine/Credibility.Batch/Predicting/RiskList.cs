using Credibility.Core;
using Credibility.IO.Discovery;
using Credibility.IO.Formats.Arrays;
using Credibility.IO.Storage;
using Credibility.IO.Tables;
using Credibility.IO.Wide;
using Credibility.Pipeline;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Previous;

namespace Credibility.Batch.Predicting;

/// <summary>A column of the list that is read as keys.</summary>
/// <param name="Name">As the job spelt it.</param>
/// <param name="Place">Among a batch's keys.</param>
/// <param name="Type">The one that holds its values in all files.</param>
internal sealed record ListKey(string Name, int Place, KeyType Type)
{
    /// <summary>The key of this column that a stored text spells, or <see cref="Fingerprint.Unmatchable"/>.</summary>
    public Key FromText(Key text)
    {
        Key typed = text.IsMissing ? text : ResultTable.FromText(text, Type);
        return typed.IsMissing && !text.IsMissing ? Fingerprint.Unmatchable : typed;
    }
}

/// <summary>A column of the list that is read as numbers, and its place among a batch's.</summary>
internal sealed record ListNumber(string Name, int Place);

/// <summary>The files of risks to price. Each part of the pricing asks it for its columns, and then the rows are read.</summary>
internal sealed class RiskList
{
    private readonly ITableFile[] _tables;
    private readonly Dictionary<string, FileStamp> _stamps;
    private readonly List<(ListKey Key, int[] Places, bool CutsMidnight)> _keys = [];
    private readonly List<(bool AllowDates, int[] Places)> _numbers = [];

    /// <exception cref="CredibilityException">No file has a row.</exception>
    public RiskList(IReadOnlyList<InputPath> paths, ReadOptions reading, WideNames? wide, Workers workers)
    {
        _stamps = paths.Select(path => path.Path).Distinct().ToDictionary(path => path, FileStamp.Of);
        var tables = new ITableFile[paths.Count];
        workers.ForEach(paths.Count, i =>
        {
            ITableFile file = paths[i].Arrays is { } arrays
                ? new ArrayTable(arrays, reading)
                : paths[i].Open(reading);
            tables[i] = wide is null ? file : WideFile.Over(file, wide);
        });
        Findings = [.. paths.SelectMany(path => path.Warnings).Concat(tables.SelectMany(table => table.Warnings))
            .Select(InputFacts.AsFinding).Distinct()];
        _tables = Array.FindAll(tables, table => table.Slices.Count > 0);
        if (_tables.Length == 0)
        {
            throw CredibilityException.Input($"{paths[0].Path} has no rows to price. Check the export that wrote it.");
        }
    }

    /// <summary>The doubts about how the files are read.</summary>
    public List<Finding> Findings { get; }

    /// <summary>Exact where the formats record it, and otherwise an estimate.</summary>
    public long Rows => _tables.Sum(table => table.Slices.Sum(slice => slice.Rows));

    public int Keys => _keys.Count;

    public int Numbers => _numbers.Count;

    /// <summary>What the reader holds whole, and the text of a row's keys.</summary>
    public Footprint Footprint => new(
        _tables.Select((_, file) => Footprints(file).Sum(column => column.HeldBytes)).Max(),
        _tables.Select((_, file) => Footprints(file).Sum(column => column.TextBytes)).Max());

    public bool Has(string name) => _tables.Any(table => ColumnFinder.Locate(new JobColumn(name, "RESULTS"), table) >= 0);

    /// <summary>The column as each file describes it.</summary>
    public FileColumn[] Describe(JobColumn column) =>
        [.. ColumnFinder.Locate(column, _tables, null).Select((place, file) => _tables[file].Columns[place])];

    /// <exception cref="CredibilityException">A file lacks the column.</exception>
    public ListKey Key(JobColumn column)
    {
        int[] places = ColumnFinder.Locate(column, _tables, null);
        if (_keys.Find(read => read.Places.SequenceEqual(places)).Key is { } known)
        {
            return known;
        }

        InputFacts[] files = [.. _tables.Zip(Describe(column), (table, own) =>
            new InputFacts(table.Path, table.Path, _stamps[table.Path], [own.Name], [own.KeyType], [])
            {
                KeyKinds = [own.KeyKind],
            })];
        var agreement = KeyAgreement.Among(files, level: 0);
        if (agreement.Warning is { } warning)
        {
            Findings.Add(new(RunCodes.KeyType, warning));
        }

        var key = new ListKey(column.Name, _keys.Count, agreement.Type);
        _keys.Add((key, places, agreement.CutsMidnight));
        return key;
    }

    /// <inheritdoc cref="Key"/>
    public ListNumber Number(JobColumn column)
    {
        _numbers.Add((column.AllowDates, ColumnFinder.Locate(column, _tables, null)));
        return new(column.Name, _numbers.Count - 1);
    }

    /// <summary>The weight of a premium, if the list has it. A combination of measures with a weight each has none.</summary>
    /// <param name="weights">The run's columns: none, one, or one for each measure.</param>
    /// <param name="premium">Its place among the run's premiums.</param>
    public ListNumber? Weight(string[] weights, int premium) =>
        weights.ElementAtOrDefault(weights.Length == 1 ? 0 : premium) is { } name && Has(name)
            ? Number(new JobColumn(name, "the --weight of the results"))
            : null;

    /// <summary>In the order of the rows, set to read all the columns that were asked for.</summary>
    public IEnumerable<InputSlice> Slices()
    {
        int[] cut = [.. _keys.Where(read => read.CutsMidnight).Select(read => read.Key.Place)];
        return _tables.SelectMany((table, number) =>
        {
            var request = new ColumnRequest(
                [.. _keys.Select(read => new KeyRequest(read.Places[number], read.Key.Type == KeyType.Text))],
                [.. _numbers.Select(read => new NumberRequest(read.Places[number], read.AllowDates))]);
            var file = new InputFile(number, cut.Length > 0 ? new MidnightKeys(table, cut) : table, request);
            return table.Slices.Select((_, slice) => new InputSlice(file, slice));
        });
    }

    /// <summary>Counts the rows, if their estimate comes near the limit.</summary>
    public bool HasMoreRowsThan(long limit, CancellationToken cancellation)
    {
        long rows = 0;
        using var batch = new ColumnBatch(Keys, Numbers, capacity: 4096);
        foreach (InputSlice slice in 2 * Rows > limit ? Slices() : [])
        {
            using ISliceReader reader = slice.File.Table.OpenReader(slice.File.Request);
            reader.Start(slice.Index);
            while (rows <= limit && reader.Read(batch))
            {
                cancellation.ThrowIfCancellationRequested();
                rows += batch.Rows;
            }
        }

        return rows > limit;
    }

    /// <exception cref="CredibilityException">A file has changed since it was opened.</exception>
    public void RequireUnchanged()
    {
        foreach ((string path, FileStamp stamp) in _stamps)
        {
            InputFacts.RequireUnchanged(path, stamp);
        }
    }

    private IEnumerable<Footprint> Footprints(int file) =>
        _keys.Select(read => _tables[file].FootprintOf(read.Places[file], isKey: true))
            .Concat(_numbers.Select(read => _tables[file].FootprintOf(read.Places[file], isKey: false)));
}
