using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Decoding;

/// <summary>
/// Reads the common column chunks itself: plain, delta or dictionary-encoded, uncompressed, Snappy or Zstandard. A
/// dictionary is converted once, and a run without nulls costs nothing to recognise. Other chunks go to Arrow, but for those in
/// gzip or Brotli that it would refuse or need much memory for.
/// </summary>
internal sealed unsafe class PageSource<TStored, T>(SourceFactory sources, ParquetColumn column, Conversion<TStored, T>? convert)
    : ColumnSource<T>
    where TStored : unmanaged
    where T : unmanaged
{
    private const int LongChunkBytes = 16 << 20;

    // fastparquet ends a page with so many zeros.
    private const int PaddingBytes = 8;

    private readonly PageReader _pages = new(sources.ScratchBytes, sources.Zstandard);
    private readonly PageBuffer _dictionary = new();
    private readonly PageBuffer _levelCopy = new();
    private readonly TextArena _dictionaryText = new();
    private ColumnSource<T>? _arrow;
    private bool _byArrow;
    private int[] _codes = [];
    private int _entries;
    private bool _longEntries;
    private bool _sawMissing;
    private long _chunkRowsLeft;
    private int _pageRowsLeft;
    private bool _indexed;
    private RunDecoder _levels;
    private RunDecoder _indices;
    private PageBytes _plain;
    private bool _byDeltas;
    private DeltaDecoder _deltas;

    public override bool MayYieldMissingKeys => _byArrow || _sawMissing || column.Physical != PhysicalType.ByteArray;

    public override ReadOnlySpan<T> Dictionary => _dictionary.Take<T>(_entries);

    public override void Start(int group)
    {
        ColumnChunk chunk = sources.File.ChunkOf(group, column);
        if (chunk.Type != column.Physical)
        {
            throw new InvalidDataException("its footer gives the column two different types");
        }

        if (chunk.Codec == Codec.Lzo)
        {
            throw new NotSupportedException("it has an unsupported codec, LZO. Export it with Snappy or Zstandard");
        }

        bool unfitForArrow = chunk.UnpackedBytes > LongChunkBytes || (chunk.HasDeltas && column.Physical == PhysicalType.Int32);
        bool forUs = !sources.File.ArrowOnly && (PageReader.IsQuickAt(chunk.Codec) || unfitForArrow);
        _byArrow = !(forUs && TryStart(chunk));
        if (!_byArrow)
        {
            return;
        }

        _pages.Start(sources.Ranges, chunk, sources.File.Footer.Start);
        bool misreadByArrow = _pages.CheckHeaders(chunk) && column.Optional;
        if (!misreadByArrow)
        {
            _arrow ??= OpenArrow();
            _arrow.Start(group);
            return;
        }

        // Arrow takes these marks from the wrong end of each byte.
        _byArrow = false;
        if (!TryStart(chunk))
        {
            throw new NotSupportedException("it marks its nulls in an unsupported encoding, BIT_PACKED. Export it again");
        }
    }

    public override int Read(Span<T> values, Span<short> present, TextArena arena)
    {
        if (_byArrow)
        {
            return _arrow!.Read(values, present, arena);
        }

        int count = 0;
        for (int row = 0; row < values.Length;)
        {
            int rows = Math.Min(RowsInPage(), values.Length - row);
            int found = rows;
            if (column.Optional && !_levels.TrySkip(1, rows))
            {
                // Until the batch's first null, the rows that are present go unmarked.
                if (count == row)
                {
                    present[..row].Fill(1);
                }

                _levels.Gather([(short)0, (short)1], present.Slice(row, rows));
                found = present.Slice(row, rows).Count((short)1);
            }
            else if (count < row)
            {
                present.Slice(row, rows).Fill(1);
            }

            ReadValues(values.Slice(count, found), arena);
            row += rows;
            count += found;
            _pageRowsLeft -= rows;
            if (_pageRowsLeft == 0 && !_indexed && !_byDeltas)
            {
                _pages.Window?.Extend(ref _plain, PaddingBytes + 1);
                RequireUsedUp(_plain);
            }
        }

        return count;
    }

    public override int ReadCodes(Span<int> codes)
    {
        if (_byArrow)
        {
            return 0;
        }

        int row = 0;
        while (row < codes.Length)
        {
            int rows = Math.Min(RowsInPage(), codes.Length - row);
            if (!_indexed || (column.Optional && !_levels.TrySkip(1, rows)))
            {
                break;
            }

            // Each code stands for itself, and is checked as it is looked up.
            if (_codes.Length < _entries)
            {
                _codes = [.. Enumerable.Range(0, _entries + (_entries / 8))];
            }

            _indices.Gather(_codes.AsSpan(0, _entries), codes.Slice(row, rows));
            row += rows;
            _pageRowsLeft -= rows;
        }

        return row;
    }

    public override void Dispose()
    {
        _arrow?.Dispose();
        _pages.Dispose();
        _dictionary.Dispose();
        _levelCopy.Dispose();
        _dictionaryText.Dispose();
    }

    /// <summary>Bytes left over mean that the values were taken for narrower ones, or that some were missed.</summary>
    private static void RequireUsedUp(PageBytes rest)
    {
        if (rest.Length > PaddingBytes || rest.Span.ContainsAnyExcept((byte)0))
        {
            throw new InvalidDataException("a page has more bytes than its values take");
        }
    }

    /// <summary>False if only Arrow can read the chunk.</summary>
    private bool TryStart(in ColumnChunk chunk)
    {
        bool unpacks = chunk.Codec is Codec.Uncompressed or Codec.Snappy || PackedStream.Unpacks(chunk.Codec);
        if (!unpacks || !chunk.CommonEncodings || column.Physical == PhysicalType.Boolean)
        {
            return false;
        }

        _pages.Start(sources.Ranges, chunk, sources.File.Footer.Start);
        (_entries, _longEntries, _sawMissing, _chunkRowsLeft) = (0, false, false, chunk.Values);

        // Some writers list the same encodings whatever they used, so the first page has the last word.
        return TryNextPage();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ArrowSource<TStored, T> OpenArrow() => new(sources.Arrow, column, convert);

    private int RowsInPage() => _pageRowsLeft > 0 || TryNextPage()
        ? _pageRowsLeft
        : throw new InvalidDataException("a page has an encoding that the footer does not list");

    /// <summary>Moves to the next page that has rows. False if it has another encoding.</summary>
    private bool TryNextPage()
    {
        _pageRowsLeft = 0;
        while (_pageRowsLeft == 0)
        {
            PageHeader header = _pages.ReadHeader();
            if (header.Kind == PageKind.Index)
            {
                _pages.SkipBody(header);
                continue;
            }

            _byDeltas = header.Encoding == PageEncoding.Delta && column.Physical is PhysicalType.Int32 or PhysicalType.Int64;
            bool common = header.Encoding is PageEncoding.Plain or PageEncoding.PlainDictionary or PageEncoding.RleDictionary;
            bool commonLevels = !column.Optional || header.LevelEncoding is PageEncoding.Rle or PageEncoding.BitPacked;
            if (!(common || _byDeltas) || !commonLevels)
            {
                return false;
            }

            PageBytes page = _pages.ReadBody(header);
            switch (header.Kind)
            {
                case PageKind.Dictionary: ReadDictionary(page, header.Values); break;
                case PageKind.Data or PageKind.DataV2: StartDataPage(page, header); break;
                default: return false;
            }
        }

        return true;
    }

    private void StartDataPage(PageBytes page, in PageHeader header)
    {
        _pageRowsLeft = header.Values;
        _chunkRowsLeft -= header.Values;
        if (_chunkRowsLeft < 0)
        {
            throw new InvalidDataException("its pages have more values than the footer says");
        }

        page.Take(header.RepetitionBytes);
        bool counted = header is { Kind: PageKind.Data, Values: > 0 } && column.Optional;
        _levels = new RunDecoder(counted ? TakeLevels(ref page, header) : page.Take(header.DefinitionBytes), 1);
        _indexed = header.Encoding != PageEncoding.Plain && !_byDeltas;
        _deltas = _byDeltas && page.Length > 0 ? new DeltaDecoder(page) : default;

        // A page of nulls alone may end before the width of its indices.
        int width = _indexed && page.Length > 0 ? *page.Take(1).Next : 0;
        _indices = new RunDecoder(page, width);
        _plain = page;
    }

    private PageBytes TakeLevels(ref PageBytes page, in PageHeader header)
    {
        if (header.LevelEncoding == PageEncoding.BitPacked)
        {
            int bytes = (int)((header.Values + 7L) / 8);
            _pages.Window?.Extend(ref page, bytes);
            return BitPackedLevels.AsRun(page.Take(bytes).Span, _levelCopy);
        }

        if (_pages.Window is not { } window)
        {
            return page.TakeCounted();
        }

        // The window moves on while the levels are still in use.
        window.ExtendByCounted(ref page, 1, areKeys: false);
        PageBytes levels = page.TakeCounted();
        var copy = PageBytes.In(_levelCopy, levels.Length);
        levels.Span.CopyTo(copy.Span);
        return copy;
    }

    private void ReadDictionary(PageBytes page, int entries)
    {
        if (_entries > 0)
        {
            throw new InvalidDataException("it has two dictionaries in one row group");
        }

        if (entries > page.Length)
        {
            throw PageBytes.EndsEarly();
        }

        _entries = entries;
        _dictionaryText.Dispose();
        ReadPlain(ref page, _dictionary.Take<T>(entries), _dictionaryText);
        RequireUsedUp(page);
        _longEntries = _dictionaryText.Bytes > 0;
    }

    private void ReadValues(Span<T> values, TextArena arena)
    {
        if (_byDeltas)
        {
            ReadDeltas(values, arena);
            return;
        }

        if (!_indexed)
        {
            if (column.Physical == PhysicalType.ByteArray)
            {
                _pages.Window?.ExtendByCounted(ref _plain, values.Length, areKeys: true);
            }
            else
            {
                long size = column.Physical == PhysicalType.FixedLenByteArray ? column.Length : sizeof(TStored);
                _pages.Window?.Extend(ref _plain, size * values.Length);
            }

            ReadPlain(ref _plain, values, arena);
            return;
        }

        _indices.Gather(Dictionary, values);
        if (_longEntries)
        {
            Debug.Assert(typeof(T) == typeof(Key));

            // The batch may outlive the dictionary.
            Key.KeepAll(MemoryMarshal.Cast<T, Key>(values), arena);
        }
    }

    private void ReadDeltas(Span<T> values, TextArena arena)
    {
        Debug.Assert(typeof(TStored) == typeof(int) || typeof(TStored) == typeof(long));
        Debug.Assert(convert is not null || typeof(TStored) == typeof(T));
        Span<TStored> stored =
            convert is null ? MemoryMarshal.Cast<T, TStored>(values) : sources.ScratchBytes.Take<TStored>(values.Length);
        if (sizeof(TStored) == sizeof(int))
        {
            _deltas.Read(MemoryMarshal.Cast<TStored, int>(stored));
        }
        else
        {
            _deltas.Read(MemoryMarshal.Cast<TStored, long>(stored));
        }

        convert?.Invoke(stored, values, arena);
    }

    private void ReadPlain(ref PageBytes page, Span<T> values, TextArena arena)
    {
        if (typeof(T) == typeof(Key) && column is { Physical: PhysicalType.ByteArray, Meaning: Meaning.Text })
        {
            _sawMissing |= PlainText.Read(ref page, MemoryMarshal.Cast<T, Key>(values), arena);
        }
        else if (column.Physical is PhysicalType.ByteArray or PhysicalType.FixedLenByteArray)
        {
            convert!(PointTo(ref page, values.Length), values, arena);
            _sawMissing = true;
        }
        else
        {
            Debug.Assert(typeof(TStored) != typeof(ByteArray) && typeof(TStored) != typeof(FixedLenByteArray), "No addresses.");
            var stored = new ReadOnlySpan<TStored>(page.Take((long)values.Length * sizeof(TStored)).Next, values.Length);
            if (convert is null)
            {
                MemoryMarshal.Cast<TStored, T>(stored).CopyTo(values);
            }
            else
            {
                convert(stored, values, arena);
            }
        }
    }

    /// <summary>Byte arrays in the form in which Arrow yields them, so that one conversion serves both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<TStored> PointTo(ref PageBytes page, int count)
    {
        Debug.Assert((typeof(TStored) == typeof(ByteArray)) == (column.Physical == PhysicalType.ByteArray));
        Span<TStored> stored = sources.ScratchBytes.Take<TStored>(count);
        foreach (ref TStored value in stored)
        {
            PageBytes bytes = typeof(TStored) == typeof(ByteArray) ? page.TakeCounted() : page.Take(column.Length);
            value = typeof(TStored) == typeof(ByteArray)
                ? Unsafe.BitCast<ByteArray, TStored>(new ByteArray((nint)bytes.Next, bytes.Length))
                : Unsafe.BitCast<FixedLenByteArray, TStored>(new FixedLenByteArray((nint)bytes.Next));
        }

        return stored;
    }
}
