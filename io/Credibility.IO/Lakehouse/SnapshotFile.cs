using Credibility.IO.Formats.Parquet;
using Credibility.IO.Storage;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Lakehouse;

/// <summary>A data file as its table shows it: with the table's columns, and without its deleted rows.</summary>
internal sealed class SnapshotFile : ISpeltFile
{
    private readonly ITableFile _file;
    private readonly TablePart _part;
    private readonly ReadOptions _options;
    private readonly PartitionColumn[] _constants;
    private readonly DeletedRows? _deleted;
    private readonly (int Number, Slice Rows)[] _storedSlices = [];
    private readonly int _storedColumns;

    private SnapshotFile(ITableFile file, TablePart part, ReadOptions options)
    {
        _file = file;
        _part = part;
        _options = options;
        _storedColumns = file.Columns.Count;
        HashSet<string> stored = [.. file.Columns.Select(column => column.Name)];
        _constants =
        [
            .. part.Columns.Where(column => !stored.Contains(column.Name))
                .Select(column => new PartitionColumn(column, part.PartitionOf(column.Name)?.Value, file.Path, options)),
        ];
        Columns = _constants.Length == 0 ? file.Columns : [.. file.Columns, .. _constants.Select(constant => constant.Column)];
        Slices = file.Slices;
        if (part.Deleted is not null)
        {
            _deleted = DeletedRows.Of(part.Deleted, file.Path, file.Slices.Sum(slice => slice.Rows));
            _storedSlices = [.. file.Slices.Index().Where(slice => Remaining(slice.Item).Rows > 0)];
            Slices = [.. _storedSlices.Select(slice => Remaining(slice.Rows))];
        }
    }

    public string Path => _file.Path;

    public IReadOnlyList<FileColumn> Columns { get; }

    public IReadOnlyList<Slice> Slices { get; }

    public IReadOnlyList<Detection> Detections
    {
        get
        {
            List<Detection> found = [new("table", _part.Table.InWords()), .. _file.Detections];
            if (_part.Deleted is { } deleted)
            {
                found.Add(new("deleted rows", $"{deleted.Rows}"));
            }

            return found;
        }
    }

    public IReadOnlyList<InputWarning> Warnings =>
        [.. _file.Warnings, .. _constants.Where(constant => constant.HasDoubtfulDay && IsWanted(constant)).Select(DoubtfulDay)];

    /// <exception cref="InputException">The file or its deletion vector cannot be read.</exception>
    public static ITableFile Open(string path, TablePart part, ReadOptions options)
    {
        try
        {
            ITableFile file = ParquetFile.Open(path, options: options, rename: stored => StoredColumns.Of(part, stored));
            return new SnapshotFile(file, part, options);
        }
        catch (InputException error) when (!Storages.Exists(path))
        {
            throw new InputException(
                $"{path} is missing, though {part.Table.InWords()} has it. A vacuum may have removed it, or a copy left it out. "
                + "Restore it, or read another version with --table-version.",
                error);
        }
    }

    public long RowInFile(long row) => _deleted?.RowInFile(row) ?? row;

    public ValueStyle StyleOf(int column) => ConstantAt(column)?.Style ?? ISpeltFile.StyleIn(_file, column);

    public Footprint FootprintOf(int column, bool isKey) =>
        ConstantAt(column) is null ? _file.FootprintOf(column, isKey) : default;

    public ValueBounds? BoundsOf(int slice, int column) => ConstantAt(column) is { } constant
        ? constant.Bounds
        : _file.BoundsOf(_deleted is null ? slice : _storedSlices[slice].Number, column);

    public ISliceReader OpenReader(ColumnRequest request)
    {
        foreach (NumberRequest number in request.Numbers)
        {
            ConstantAt(number.Column)?.RequireNumbers(number.AllowDates);
        }

        var constants = new ConstantColumns(request, ConstantAt);
        ISliceReader reader = _file.OpenReader(constants.Stored);
        if (_deleted is not null)
        {
            reader = new RemainingRowsReader(reader, _deleted, _storedSlices);
        }

        return constants.Around(reader);
    }

    private PartitionColumn? ConstantAt(int column) => column < _storedColumns ? null : _constants[column - _storedColumns];

    private Slice Remaining(Slice slice)
    {
        long before = _deleted!.Before(slice.FirstRow);
        return new Slice(slice.FirstRow - before, slice.Rows - (_deleted.Before(slice.FirstRow + slice.Rows) - before));
    }

    private bool IsWanted(PartitionColumn constant) =>
        _options.Wanted.Count == 0 || _options.Wanted.Any(name => ColumnPattern.Names(name, constant.Column.Name));

    private InputWarning DoubtfulDay(PartitionColumn constant) => new(
        InputCodes.TimeZone,
        $"The log of {_part.Table.Root} gives the partition column '{constant.Column.Name}' times without a zone. They are "
        + $"taken for UTC, which puts some on another day in {_options.TimeZone!.Id}. If the writer meant local times, as Spark "
        + "does, leave out --time-zone.");
}
