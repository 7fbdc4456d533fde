using System.Runtime.CompilerServices;
using Credibility.IO.Columns;
using Credibility.IO.Reading;
using Credibility.IO.Text;

namespace Credibility.IO.Csv;

/// <summary>A comma-separated UTF-8 file with a header. It is one slice, and its keys are text.</summary>
internal sealed class CsvFile : ITableFile
{
    private const int SampledRows = 200;

    private CsvFile(string path, IEnumerable<string> header, long rows)
    {
        Path = path;
        Columns = [.. header.Select(name => new FileColumn(name, KeyType.Text))];
        Slices = [new Slice(0, rows)];
    }

    public string Path { get; }

    public IReadOnlyList<FileColumn> Columns { get; }

    public IReadOnlyList<Slice> Slices { get; }

    /// <exception cref="InputException">The file cannot be opened, is empty, or does not start as CSV.</exception>
    public static ITableFile Open(string path, ReadOptions? options = null)
    {
        using var rows = new CsvRows(path);
        long sampled = 0;
        long characters = 0;
        while (sampled < SampledRows && rows.MoveNext())
        {
            sampled++;
            characters += rows.Length + 1;
        }

        return new CsvFile(path, rows.Header, sampled < SampledRows ? sampled : rows.FileBytes * sampled / characters);
    }

    public ISliceReader OpenReader(ColumnRequest request) => new Reader(Path, [.. request.Keys], [.. request.Numbers]);

    private sealed class Reader(string path, KeyRequest[] keys, NumberRequest[] numbers) : ISliceReader
    {
        private CsvRows? _rows;

        public void Start(int slice)
        {
            Dispose();
            _rows = new CsvRows(path);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool Read(ColumnBatch batch)
        {
            batch.Clear();
            int row = 0;
            for (; row < batch.Capacity && _rows is not null; row++)
            {
                if (!_rows.MoveNext())
                {
                    Dispose();
                    break;
                }

                for (int i = 0; i < keys.Length; i++)
                {
                    KeyColumn column = batch.Keys[i];
                    ReadOnlySpan<byte> text = _rows.Field(keys[i].Column);
                    column.Keys[row] = Key.FromText(text, column.Arena);
                    column.MayHaveMissing |= text.IsEmpty;
                }

                for (int i = 0; i < numbers.Length; i++)
                {
                    TextNumbers.Store(_rows.Field(numbers[i].Column), batch.Numbers[i], row, numbers[i].AllowDates);
                }
            }

            batch.Rows = row;
            return row > 0;
        }

        public void Dispose()
        {
            _rows?.Dispose();
            _rows = null;
        }
    }
}
