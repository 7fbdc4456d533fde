using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Credibility.IO.Formats.Csv;

/// <summary>Cuts text into rows and fields, looking at 32 bytes at a time. It judges nothing but the limits.</summary>
internal sealed partial class CsvRows(CsvSource source, char delimiter) : IDisposable
{
    public const int MaxLineBytes = 4 << 20;
    public const int MaxColumns = 16_384;

    private const int FirstBufferBytes = 64 * 1024;
    private const int Block = 32;
    private const byte Quote = (byte)'"';
    private const byte DosEnd = 0x1A;
    private const int NeedsMore = -1;

    private readonly byte _delimiter = (byte)delimiter;
    private readonly Stream _text = source.Open();

    /// <summary>Field i lies between the bytes at entries i and i + 1.</summary>
    private readonly int[] _bounds = GC.AllocateUninitializedArray<int>(MaxColumns + Block + 2);

    /// <summary>The text, then a line feed that stops every search, then room for a block.</summary>
    private byte[] _buffer = new byte[FirstBufferBytes + Block];
    private int _next;
    private int _end;
    private bool _hasAll;
    private long _bufferOffset;
    private long _nextLine = 1;
    private int _quotedBreaks;

    /// <summary>The line on which the row starts, counted from 1.</summary>
    public long Line { get; private set; }

    /// <summary>Where in the text the row starts.</summary>
    public long Offset => _bufferOffset + _bounds[0] + 1;

    public int Fields { get; private set; }

    /// <summary>The first field, counted from 1, whose opening quote is not closed at its end; or 0.</summary>
    public int StrayQuote { get; private set; }

    /// <summary>False where the text stops within the row.</summary>
    public bool HasLineEnd => _bounds[Fields] < _end;

    /// <summary>Once the rows have run out: whether the last had no line end. If so, its fields can still be had.</summary>
    public bool EndedWithinRow => _next > _end && !HasLineEnd;

    /// <summary>True promises that the row is ASCII without zero bytes.</summary>
    public bool IsPlainAscii { get; private set; }

    /// <summary>The row as it is written, without its line end.</summary>
    public ReadOnlySpan<byte> Raw => _buffer.AsSpan(_bounds[0] + 1, _bounds[Fields] - _bounds[0] - 1);

    /// <summary>Whether a search that starts in the text stops at its end, and loads no byte beyond the buffer.</summary>
    private bool IsPadded => _end + Block <= _buffer.Length && _buffer[_end] == '\n';

    /// <summary>Goes to the start of a row. Text that cannot be sliced must be new, and is read up to there.</summary>
    public void Seek(long offset, long line)
    {
        if (source.CanBeSliced)
        {
            _text.Position = offset;
            _bufferOffset = offset;
            _end = 0;
            _hasAll = false;
        }

        while (offset > _bufferOffset + _end && !_hasAll)
        {
            _next = _end;
            Refill();
        }

        _next = (int)Math.Min(offset - _bufferOffset, _end);
        _nextLine = line;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveNext()
    {
        Line = _nextLine;
        while (_next >= _end || !(_escapes == CsvEscapes.None ? TryCutRow() : TryCutEscapedRow()))
        {
            if (_hasAll)
            {
                return false;
            }

            Refill();
        }

        _nextLine += 1 + _quotedBreaks;
        return true;
    }

    public void Dispose() => _text.Dispose();

    /// <summary>A bit for each delimiter, quote and line end in a block. The caller asserts that the block is there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Marks(ref byte text, byte delimiter)
    {
        if (!Vector256.IsHardwareAccelerated)
        {
            return Half(Vector128.LoadUnsafe(ref text), delimiter) | (Half(Vector128.LoadUnsafe(ref text, 16), delimiter) << 16);
        }

        var bytes = Vector256.LoadUnsafe(ref text);
        return (Vector256.Equals(bytes, Vector256.Create(delimiter)) | Vector256.Equals(bytes, Vector256.Create(Quote))
            | Vector256.Equals(bytes, Vector256.Create((byte)'\n')) | Vector256.Equals(bytes, Vector256.Create((byte)'\r')))
            .ExtractMostSignificantBits();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint Half(Vector128<byte> bytes, byte delimiter) =>
            (Vector128.Equals(bytes, Vector128.Create(delimiter)) | Vector128.Equals(bytes, Vector128.Create(Quote))
            | Vector128.Equals(bytes, Vector128.Create((byte)'\n')) | Vector128.Equals(bytes, Vector128.Create((byte)'\r')))
            .ExtractMostSignificantBits();
    }

    /// <summary>False if the buffer ends before the row is known to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryCutRow()
    {
        Debug.Assert(IsPadded && _next >= 0 && _next < _end);
        ref byte text = ref MemoryMarshal.GetArrayDataReference(_buffer);
        ref int bounds = ref MemoryMarshal.GetArrayDataReference(_bounds);
        byte separator = _delimiter;
        int block = Unsafe.Add(ref text, _next) is DosEnd or 0xEF ? AfterFileMarks(_next) : _next;
        int field = 0;
        bounds = block - 1;
        StrayQuote = 0;
        _quotedBreaks = 0;
        while (field < MaxColumns)
        {
            Debug.Assert(block >= 0 && block <= _end && field + Block < _bounds.Length);
            int nextBlock = block + Block;
            for (uint marks = Marks(ref Unsafe.Add(ref text, block), separator); marks != 0; marks &= marks - 1)
            {
                int at = block + BitOperations.TrailingZeroCount(marks);
                byte mark = Unsafe.Add(ref text, at);
                if (mark == Quote)
                {
                    nextBlock = AfterQuote(field, at);
                    break;
                }

                field++;
                Unsafe.Add(ref bounds, field) = at;
                if (mark != separator)
                {
                    // A carriage return at the end of the buffer may yet be followed by a line feed.
                    int next = at + (mark == '\r' && Unsafe.Add(ref text, at + 1) == '\n' ? 2 : 1);
                    if (next > _end && !_hasAll)
                    {
                        return false;
                    }

                    Fields = field;
                    _next = next;
                    if (field > MaxColumns)
                    {
                        throw TooManyColumns();
                    }

                    return true;
                }
            }

            block = nextBlock;
            if (block == NeedsMore)
            {
                return false;
            }
        }

        throw TooManyColumns();
    }

    /// <summary>Files that were joined leave their byte-order and end-of-file marks at the start of a line.</summary>
    private int AfterFileMarks(int at)
    {
        while (_buffer.AsSpan(at, _end - at) is [DosEnd, ..] or [0xEF, 0xBB, 0xBF, ..])
        {
            at += _buffer[at] == DosEnd ? 1 : 3;
        }

        return at;
    }

    private void Refill()
    {
        int kept = _end - _next;
        byte[] old = _buffer;
        if (kept == _buffer.Length - Block)
        {
            if (kept >= MaxLineBytes)
            {
                throw new InputException(
                    $"{source.Path}, line {Line} is longer than {MaxLineBytes >> 20} MB. Look for a quote that is not closed.");
            }

            _buffer = new byte[(2 * kept) + Block];
        }

        old.AsSpan(_next, kept).CopyTo(_buffer);
        _bufferOffset += _next;
        _end = kept + source.Read(_text, _buffer.AsSpan(kept..^Block));
        _next = 0;
        _hasAll = _end < _buffer.Length - Block;
        if (_hasAll)
        {
            _end = _buffer.AsSpan(0, _end).TrimEnd(DosEnd).Length;
        }

        _buffer[_end] = (byte)'\n';
        IsPlainAscii = !_buffer.AsSpan(0, _end).ContainsAnyExceptInRange((byte)1, (byte)127);
    }

    private InputException TooManyColumns() =>
        new($"{source.Path}, line {Line} has more than {MaxColumns} fields. Export fewer columns, or check --delimiter.");
}
