using System.Text;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;
using Credibility.Pipeline.Inputs;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Results;

/// <summary>Lists the rows that were left out. Without any, there is no table.</summary>
internal sealed class RejectedTable(TableFolder folder, JobColumns columns) : IDisposable
{
    private const int BatchRows = 1 << 14;

    private readonly KeyOutput _files = new("file", KeyType.Text, new Key[BatchRows]) { Repetitive = true };
    private readonly NumberOutput _rows = new("row", new double[BatchRows]) { Whole = true };
    private readonly KeyOutput _reasons = new("reason", KeyType.Text, new Key[BatchRows]) { Repetitive = true };
    private readonly Dictionary<string, Key> _fileKeys = [];
    private readonly Dictionary<(FaultKind, string), Key> _reasonKeys = [];
    private readonly TextArena _arena = new();
    private ITableWriter? _writer;
    private int _held;

    public void Add(InputFacts input, RejectedRow[] rejected)
    {
        string file = input.Path;
        foreach (RejectedRow invalid in rejected)
        {
            (long row, string column) = invalid.Place(input.Wide, columns);
            (FaultKind, string) fault = (invalid.Fault.Kind, column);
            if (_held == BatchRows)
            {
                Flush();
            }

            _files.Values[_held] = _fileKeys.TryGetValue(file, out Key key) ? key : _fileKeys[file] = KeyOf(file);
            _reasons.Values[_held] =
                _reasonKeys.TryGetValue(fault, out key) ? key : _reasonKeys[fault] = KeyOf(invalid.Fault.Reason(column));
            _rows.Values[_held++] = row;
        }
    }

    public void Finish()
    {
        if (_held > 0)
        {
            Flush().Finish();
        }
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _arena.Dispose();
    }

    private Key KeyOf(string text) => Key.FromText(Encoding.UTF8.GetBytes(text), _arena);

    private ITableWriter Flush()
    {
        _writer ??= folder.Create("rejected", [_files, _rows, _reasons]);
        _writer.Write(_held);
        _held = 0;
        return _writer;
    }
}
