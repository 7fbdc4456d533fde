using System.Buffers;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Writes UTF-8 CSV whose numbers read back exactly, and whose text no spreadsheet runs as a formula.</summary>
internal sealed class CsvTableWriter : ITableWriter
{
    /// <summary>A writer that follows another does not wait for it until it has this much text, or is finished.</summary>
    public const int BufferBytes = 1 << 20;

    private readonly string _path;
    private readonly Column[] _columns;
    private readonly KeyOutput[] _texts;
    private readonly TaskCompletionSource _closed = new();
    private readonly Task? _earlierClosed;
    private FileStream? _file;
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(BufferBytes);
    private int _used;

    /// <param name="path">The file.</param>
    /// <param name="columns">What to write.</param>
    /// <param name="earlier">The writer whose rows these follow, which another thread may be using. Null starts the file.</param>
    public CsvTableWriter(string path, IReadOnlyList<OutputColumn> columns, CsvTableWriter? earlier = null)
    {
        _path = path;
        _columns = [.. columns.Select(column => new Column(column))];
        _texts = [.. columns.OfType<KeyOutput>().Where(keys => keys.Type == KeyType.Text)];
        _earlierClosed = earlier?._closed.Task;
        if (earlier is null)
        {
            _file = Open(FileMode.Create);
            PutHeadings(columns);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            int bytes = _columns.Length * CsvField.RoomBytes;
            foreach (KeyOutput keys in _texts)
            {
                bytes += 2 * keys.Values[row].Text.Length;
            }

            MakeRoom(bytes);
            PutRow(row, hasRowAbove: row > 0 && _used > 0);
        }
    }

    public void Finish()
    {
        Flush();
        Dispose();
    }

    public void Dispose()
    {
        _file?.Dispose();
        if (_closed.TrySetResult())
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = [];
        }
    }

    private void PutHeadings(IReadOnlyList<OutputColumn> columns)
    {
        foreach (OutputColumn column in columns)
        {
            byte[] name = Encoding.UTF8.GetBytes(column.Name);
            MakeRoom((2 * name.Length) + CsvField.RoomBytes);
            _used += CsvField.PutText(name, _buffer.AsSpan(_used));
            _buffer[_used++] = (byte)',';
        }

        _buffer[_used - 1] = (byte)'\n';
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PutRow(int row, bool hasRowAbove)
    {
        Span<byte> buffer = _buffer;
        int used = _used;
        foreach (ref Column column in _columns.AsSpan())
        {
            Span<byte> room = buffer[used..];
            if (hasRowAbove && column.Repeats(row))
            {
                Copy(buffer[column.Start..], column.Length, room);
            }
            else
            {
                column.Length = column.Put(row, room);
            }

            column.Start = used;
            room[column.Length] = (byte)',';
            used += column.Length + 1;
        }

        buffer[used - 1] = (byte)'\n';
        _used = used;
    }

    /// <summary>For a short field, a call would cost more than the copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<byte> source, int length, Span<byte> room)
    {
        Debug.Assert(room.Length >= CsvField.RoomBytes);
        if (length > 2 * Vector128<byte>.Count)
        {
            source[..length].CopyTo(room);
            return;
        }

        var head = Vector128.Create(source);
        var tail = Vector128.Create(source[Vector128<byte>.Count..]);
        head.CopyTo(room);
        tail.CopyTo(room[Vector128<byte>.Count..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int bytes)
    {
        if (_buffer.Length - _used >= bytes)
        {
            return;
        }

        Flush();
        if (_buffer.Length < bytes)
        {
            _buffer = ArrayPool<byte>.Shared.Rent(bytes);
        }
    }

    private void Flush()
    {
        _earlierClosed?.Wait();
        _file ??= Open(FileMode.Append);
        _file.Write(_buffer, 0, _used);
        _used = 0;
    }

    private FileStream Open(FileMode mode) => new(_path, mode, FileAccess.Write, FileShare.Read, bufferSize: 0);

    /// <summary>A column's values, and where in the buffer its last field lies.</summary>
    private struct Column(OutputColumn output)
    {
        public int Start;
        public int Length;

        private readonly NumberOutput? _numbers = output as NumberOutput;
        private readonly KeyOutput? _keys = output as KeyOutput;

        /// <summary>Numbers are compared by their bits, since 0 and -0 are spelt differently.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly bool Repeats(int row) => _keys is null
            ? BitConverter.DoubleToInt64Bits(_numbers!.Values[row]) == BitConverter.DoubleToInt64Bits(_numbers.Values[row - 1])
            : Key.Same(_keys.Values[row], _keys.Values[row - 1]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly int Put(int row, Span<byte> room) => _keys switch
        {
            null => CsvField.PutNumber(_numbers!.Values[row], _numbers.Whole, room),
            { Type: KeyType.Text } => CsvField.PutText(_keys.Values[row].Text, room),
            _ => KeyText.Format(_keys.Values[row], _keys.Type, room),
        };
    }
}
