using System.Globalization;
using System.Text;
using Credibility.IO.Storage;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Discovery;

/// <summary>Columns that a file takes from the <c>name=value</c> folders above it.</summary>
internal static class FolderColumns
{
    public static IReadOnlyList<(string Name, string? Value)> Of(string file) => FolderValues.Of(file);

    /// <summary>The file with its folders' values as further columns. A column that the file has itself is left alone.</summary>
    public static ITableFile Attach(ITableFile file, InputPath path, ReadOptions? options = null)
    {
        Constant[] constants =
        [
            .. path.FolderColumns
                .Where(folder => !file.Columns.Any(column => SameName(column.Name, folder.Name)))
                .Select(folder => new Constant(folder.Name, folder.Value ?? "", path.Path, options)),
        ];
        return constants.Length == 0 ? file : new ExtendedFile(file, constants);
    }

    private static bool SameName(string left, string right) =>
        left.Trim().Equals(right.Trim(), StringComparison.OrdinalIgnoreCase);

    private sealed class Constant : IConstantColumn
    {
        private readonly byte[] _text;
        private readonly long _integer;
        private readonly Lazy<ValueStyle> _style;

        public Constant(string name, string value, string file, ReadOptions? options)
        {
            _style = new(() => TextStyles.Detect(file, [new ColumnSample(name, [value])], null, options).Columns[0]);
            _text = Encoding.UTF8.GetBytes(value);
            KeyType type = KeyType.Int64;
            if (!long.TryParse(value, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _integer))
            {
                type = CalendarText.TryParse(_text, out int day, out _) ? KeyType.Date : KeyType.Text;
                _integer = day;
            }

            // 007 and 2024-03 stay text, since they would not be written back as they were spelt.
            bool spelledAlike = type != KeyType.Text && KeyText.ToString(Key.FromInteger(_integer), type) == value;
            Column = new FileColumn(name, spelledAlike ? type : KeyType.Text, "folder name")
            {
                KeyKind = value.Length > 0 ? KeyKind.Folder : KeyKind.Missing,
            };
        }

        public FileColumn Column { get; }

        public ValueStyle Style => _style.Value;

        public ValueBounds Bounds => new TextBounds(_text, _text);

        public void Fill(KeyColumn column, int rows, bool asText)
        {
            Key key = asText || Column.KeyType == KeyType.Text ? Key.FromText(_text, column.Arena) : Key.FromInteger(_integer);
            column.Keys.AsSpan(0, rows).Fill(key);
            column.MayHaveMissing = key.IsMissing;
        }

        public void Fill(NumberColumn column, int rows, bool allowDates) =>
            IConstantColumn.FillFromText(Style, _text, column, rows, allowDates);
    }

    private sealed class ExtendedFile(ITableFile file, Constant[] constants) : ISpeltFile
    {
        public string Path => file.Path;

        public IReadOnlyList<FileColumn> Columns { get; } = [.. file.Columns, .. constants.Select(constant => constant.Column)];

        public IReadOnlyList<Slice> Slices => file.Slices;

        public IReadOnlyList<Detection> Detections =>
            [.. file.Detections, new("folder columns", string.Join(", ", constants.Select(folder => folder.Column.Name)))];

        public IReadOnlyList<InputWarning> Warnings => file.Warnings;

        public ValueStyle StyleOf(int column) => ConstantAt(column)?.Style ?? ISpeltFile.StyleIn(file, column);

        public Footprint FootprintOf(int column, bool isKey) =>
            ConstantAt(column) is null ? file.FootprintOf(column, isKey) : default;

        public long RowInFile(long row) => file.RowInFile(row);

        public ValueBounds? BoundsOf(int slice, int column) => ConstantAt(column)?.Bounds ?? file.BoundsOf(slice, column);

        public ISliceReader OpenReader(ColumnRequest request)
        {
            var columns = new ConstantColumns(request, ConstantAt);
            return columns.Around(file.OpenReader(columns.Stored));
        }

        private Constant? ConstantAt(int column) => column < file.Columns.Count ? null : constants[column - file.Columns.Count];
    }
}
