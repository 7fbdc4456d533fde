using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Storage;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>Unpacks a long page piece by piece. In a large row group, DuckDB writes pages of 100 MB.</summary>
internal sealed unsafe class PageWindow(PageBuffer scratch) : IDisposable
{
    private const int StepBytes = 256 * 1024;
    private const int UsualRatio = 4;

    // Snappy's usual compressors look no further back.
    private const int HistoryBytes = 64 * 1024;

    private PageBuffer _current = new();
    private PageBuffer _spare = new();
    private PageBytes _held;
    private IRangeReader? _file;
    private bool _compressed;
    private PackedStream? _stream;
    private (long Position, int StoredBytes, int Bytes) _whole;
    private (long Position, int StoredBytes, int Bytes) _rest;

    public void Start(IRangeReader file, long position, int storedBytes, int bytes, Codec codec)
    {
        _stream?.Dispose();
        _stream = PackedStream.Unpacks(codec) ? new PackedStream(file, position, storedBytes, codec) : null;
        (_file, _compressed, _held) = (file, codec == Codec.Snappy, default);
        _rest = _whole = (position, storedBytes, bytes);
    }

    /// <summary>
    /// Lengthens the end of what was unpacked so far to the bytes needed, or to the end of the page. It may move, and
    /// what came before it is lost.
    /// </summary>
    public void Extend(ref PageBytes unread, long needed)
    {
        if (_stream is not null)
        {
            ExtendFromStream(_stream, ref unread, needed);
            return;
        }

        for (long step = StepBytes; unread.Length < needed && _rest.StoredBytes > 0; step *= 2)
        {
            if (_compressed)
            {
                DecodeMore(ref unread, step);
            }
            else
            {
                ReadMore(ref unread, step);
            }
        }
    }

    /// <summary>The same for so many values that each follow their length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ExtendByCounted(ref PageBytes unread, int values, bool areKeys)
    {
        long needed = 0;
        for (int i = 0; i < values; i++)
        {
            needed += sizeof(uint);
            if (unread.Length < needed)
            {
                Extend(ref unread, needed);
            }

            if (unread.Length < needed)
            {
                throw PageBytes.EndsEarly();
            }

            uint length = *(uint*)(unread.Next + needed - sizeof(uint));
            if (areKeys && length > ParquetLimits.KeyBytes)
            {
                ParquetLimits.CheckKey(length <= _whole.Bytes ? (int)length : throw PageBytes.EndsEarly());
            }

            needed += length;
        }

        Extend(ref unread, needed);
    }

    public void Dispose()
    {
        _stream?.Dispose();
        _current.Dispose();
        _spare.Dispose();
    }

    private void ExtendFromStream(PackedStream stream, ref PageBytes unread, long needed)
    {
        for (long step = StepBytes; unread.Length < needed && _rest.Bytes > 0; step *= 2)
        {
            int room = (int)Math.Min(step, _rest.Bytes);
            _rest.Bytes -= room;
            stream.Read(Slide(ref unread, room).Span, last: _rest.Bytes == 0);
        }
    }

    private void ReadMore(ref PageBytes unread, long step)
    {
        Debug.Assert(_rest.StoredBytes == _rest.Bytes);
        int bytes = (int)Math.Min(step, _rest.StoredBytes);
        _file!.ReadExactly(Slide(ref unread, bytes).Span, _rest.Position);
        Advance(bytes, bytes);
    }

    private void DecodeMore(ref PageBytes unread, long step)
    {
        var stored = PageBytes.In(scratch, (int)Math.Min(step, _rest.StoredBytes));
        _file!.ReadExactly(stored.Span, _rest.Position);
        int fetched = stored.Length;
        bool first = _rest == _whole;
        if (first && stored.TakeVarint() != (ulong)_whole.Bytes)
        {
            throw Snappy.Garbled();
        }

        int prefix = fetched - stored.Length;
        int room = (int)Math.Min(UsualRatio * step, _rest.Bytes);
        bool last = fetched == _rest.StoredBytes && room == _rest.Bytes;
        Slide(ref unread, room);
        (int read, int written, bool looksTooFar) = Snappy.Decode(stored, _held, _held.Length - room);
        _held.Length -= room - written;
        unread.Length -= room - written;
        Advance(prefix + read, written);
        if (looksTooFar)
        {
            UnpackWhole(ref unread);
            return;
        }

        bool mustEnd = last || _rest.StoredBytes == 0 || _rest.Bytes == 0;
        if (mustEnd && (_rest.StoredBytes != 0 || _rest.Bytes != 0))
        {
            throw Snappy.Garbled();
        }
    }

    private void Advance(int read, int written) =>
        _rest = (_rest.Position + read, _rest.StoredBytes - read, _rest.Bytes - written);

    /// <summary>Keeps the unread bytes and the history, and returns room behind them.</summary>
    private PageBytes Slide(ref PageBytes unread, int room)
    {
        Debug.Assert(unread.Length == 0 || unread.Next + unread.Length == _held.Next + _held.Length, "They end what is held.");
        int kept = Math.Max(unread.Length, Math.Min(_held.Length, HistoryBytes));
        var next = PageBytes.In(_spare, kept + room);
        _held.Span[^kept..].CopyTo(next.Span);
        (_current, _spare, _held) = (_spare, _current, next);
        unread = new PageBytes(next.Next + kept - unread.Length, unread.Length + room);
        return new PageBytes(next.Next + kept, room);
    }

    private void UnpackWhole(ref PageBytes unread)
    {
        var stored = PageBytes.In(scratch, _whole.StoredBytes);
        _file!.ReadExactly(stored.Span, _whole.Position);
        int consumed = _whole.Bytes - _rest.Bytes - unread.Length;
        unread = PageBytes.In(_current, _whole.Bytes);
        Snappy.Decompress(stored, unread);
        unread.Take(consumed);
        _rest = default;
    }
}
