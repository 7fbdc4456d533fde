using Credibility.IO.Tables;

namespace Credibility.IO.Formats.Csv;

/// <summary>
/// A local folder with one CSV file for each table. A table's parts are created in order. Threads may fill them at once, and
/// each waits until the one before it is closed before it adds its text to the file.
/// </summary>
internal sealed class CsvSink(string root) : ITableSink
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, (int Part, CsvTableWriter Writer)> _latest = [];

    public ITableWriter Create(string table, IReadOnlyList<OutputColumn> columns, int part = 0)
    {
        lock (_gate)
        {
            CsvTableWriter? earlier = null;
            if (part > 0)
            {
                ArgumentOutOfRangeException.ThrowIfNotEqual(part, _latest[table].Part + 1);
                earlier = _latest[table].Writer;
            }

            var writer = new CsvTableWriter(Path.Combine(root, table + ".csv"), columns, earlier);
            _latest[table] = (part, writer);
            return writer;
        }
    }
}
