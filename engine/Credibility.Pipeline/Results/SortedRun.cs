using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.Core.Numerics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Results;

/// <summary>
/// A temporary file of rated risks in the order of their keys, read one risk at a time. Each is a <see cref="Head"/>, its
/// results, and the text of its key if that is long.
/// </summary>
internal sealed class SortedRun(string path, int width) : IDisposable
{
    /// <summary>The parent after the last risk. It sorts after all others.</summary>
    public const int Ended = int.MaxValue;

    private const int BufferBytes = 1 << 15;

    private readonly FileStream _file =
        new(path, FileMode.Open, FileAccess.Read, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);

    private readonly TextArena _arena = new();
    private byte[] _buffer = GC.AllocateUninitializedArray<byte>(BufferBytes);
    private int _start;
    private int _next;
    private int _filled;

    public int Parent { get; private set; }

    public Key Leaf { get; private set; }

    public ReadOnlySpan<double> Results =>
        MemoryMarshal.Cast<byte, double>(_buffer.AsSpan(_start + Head.Bytes, width * sizeof(double)));

    /// <summary>Moves to the next risk, or to <see cref="Ended"/>. The last one's long key is then gone.</summary>
    [MethodImpl(Simd.Hot)]
    public void Next()
    {
        _start = _next;
        Require(Head.Bytes);
        Head head = MemoryMarshal.Read<Head>(_buffer.AsSpan(_start));
        Parent = head.Parent;
        Leaf = head.Leaf;
        if (Parent == Ended)
        {
            return;
        }

        int beforeText = Head.Bytes + (width * sizeof(double));
        Require(beforeText + head.TextBytes);
        _next = _start + beforeText + head.TextBytes;
        if (head.TextBytes > 0)
        {
            _arena.Reset();
            Leaf = Key.FromText(_buffer.AsSpan(_start + beforeText, head.TextBytes), _arena);
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        _arena.Dispose();
    }

    [MethodImpl(Simd.Inline)]
    private void Require(int bytes)
    {
        if (_filled - _start < bytes)
        {
            Refill(bytes);
        }
    }

    private void Refill(int bytes)
    {
        ReadOnlySpan<byte> unread = _buffer.AsSpan(_start.._filled);
        if (_buffer.Length < bytes)
        {
            _buffer = new byte[bytes];
        }

        unread.CopyTo(_buffer);
        _start = 0;
        _filled = unread.Length + _file.ReadAtLeast(_buffer.AsSpan(unread.Length), bytes - unread.Length);
    }

    /// <summary>Writes a run. One writer serves many runs, one after another.</summary>
    internal sealed class Writer : IDisposable
    {
        private const int WriteBytes = 1 << 18;

        private byte[] _buffer = GC.AllocateUninitializedArray<byte>(WriteBytes);
        private FileStream? _file;
        private int _used;

        public void Begin(string path)
        {
            _file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
            _used = 0;
        }

        [MethodImpl(Simd.Hot)]
        public void Write(int parent, in Key leaf, ReadOnlySpan<double> results)
        {
            ReadOnlySpan<byte> text = leaf.IsLongText ? leaf.Text : [];
            int beforeText = Head.Bytes + (results.Length * sizeof(double));
            Span<byte> room = Take(beforeText + text.Length);
            MemoryMarshal.Write(room, new Head(parent, text.Length, text.IsEmpty ? leaf : default));
            MemoryMarshal.AsBytes(results).CopyTo(room[Head.Bytes..]);
            if (!text.IsEmpty)
            {
                text.CopyTo(room[beforeText..]);
            }
        }

        public void End()
        {
            Write(Ended, default, []);
            Flush();
        }

        /// <summary>Closes the run's file.</summary>
        public void Dispose() => _file?.Dispose();

        [MethodImpl(Simd.Inline)]
        private Span<byte> Take(int bytes)
        {
            if (_buffer.Length - _used < bytes)
            {
                Flush();
                _buffer = _buffer.Length < bytes ? new byte[bytes] : _buffer;
            }

            _used += bytes;
            return _buffer.AsSpan(_used - bytes, bytes);
        }

        private void Flush()
        {
            Debug.Assert(_file is not null);
            _file.Write(_buffer, 0, _used);
            _used = 0;
        }
    }

    /// <summary>A long key has only the length of its text here.</summary>
    private readonly record struct Head(int Parent, int TextBytes, Key Leaf)
    {
        public static int Bytes => Unsafe.SizeOf<Head>();
    }
}
