using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Formats.Parquet.Format;
using Credibility.IO.Storage;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet;

/// <summary>Finds a column's footprint from the footer, and where that leaves doubt from the headers of some pages.</summary>
internal sealed class ColumnSurvey(ParquetFile file, int position, bool isKey)
{
    private const int SmallChunkBytes = 4 << 20;
    private const int LongChunkBytes = 16 << 20;
    private const int UsualPageBytes = 1 << 20;
    private const int WindowBytes = 4 << 20;

    // Each header of a remote file costs a request.
    private const int LocalHeaders = 1024, RemoteHeaders = 3;

    // In a chunk of fewer values, the headers would pass for long text.
    private const int FewValues = 256;
    private const int SampledRows = 256;

    // An entry of a dictionary is a key in the reader and in the batch, with a code and the number of a parent.
    private const int KeyEntryBytes = 48;

    // Arrow reads the whole footer into objects, for each reader, and first decodes the lengths of a page's values.
    private const int ArrowBytesPerChunk = 900;
    private const int ArrowBytesPerLength = 8;

    private readonly ParquetColumn _column = file.Footer.Columns[position];
    private long _pageBytes;
    private long _dictionaryBytes;
    private long _footerBytes;
    private long _textBytes;

    private bool IsText => isKey && _column.HoldsText;

    public Footprint Measure()
    {
        if (_column.Meaning == Meaning.Nested || file.Slices.Count == 0)
        {
            return default;
        }

        try
        {
            return MeasureChunks([.. file.GroupOfSlice.Select(group => file.ChunkOf(group, _column))]);
        }
        catch (Exception error) when (error is InputException || ParquetFile.Explain(file.Path, error) is not null)
        {
            // The scan meets it again, and says where.
            return default;
        }
    }

    private static bool IsForUs(ColumnChunk chunk)
    {
        bool unpacks = PackedStream.Unpacks(chunk.Codec) && chunk.UnpackedBytes > LongChunkBytes;
        return chunk.CommonEncodings && (unpacks || PageReader.IsQuickAt(chunk.Codec));
    }

    private Footprint MeasureChunks(ColumnChunk[] chunks)
    {
        ColumnChunk largest = chunks.MaxBy(chunk => chunk.UnpackedBytes);
        _pageBytes = Math.Clamp(largest.UnpackedBytes, 0, UsualPageBytes);
        if (largest.UnpackedBytes > SmallChunkBytes)
        {
            ReadHeaders(largest);
        }

        _footerBytes = chunks.Any(chunk => !IsForUs(chunk)) ? file.Footer.Chunks * ArrowBytesPerChunk : 0;
        if (IsText)
        {
            MeasureText(chunks);
        }

        // The columns of a reader share the footer.
        int sharers = Math.Max(file.Options.Wanted.Count, 1);
        return new Footprint(
            _pageBytes + _dictionaryBytes + (_footerBytes / sharers), (int)Math.Min(_textBytes, ParquetLimits.KeyBytes));
    }

    private void ReadHeaders(in ColumnChunk chunk)
    {
        using IRangeReader ranges = Storages.Open(file.Path);
        using var scratch = new PageBuffer();
        using var zstandard = new Zstandard();
        using var pages = new PageReader(scratch, zstandard);
        pages.Start(ranges, chunk, file.Footer.Start);
        long values = chunk.Values;
        for (int left = Storages.IsLocal(file.Path) ? LocalHeaders : RemoteHeaders; left > 0 && values > 0; left--)
        {
            PageHeader header = pages.ReadHeader();
            pages.SkipBody(header);
            _pageBytes = Math.Max(_pageBytes, BytesToHold(header, chunk));
            if (header.Kind == PageKind.Dictionary)
            {
                CountDictionary(header);
            }
            else
            {
                values -= header.Values;
            }
        }
    }

    private long BytesToHold(in PageHeader header, in ColumnChunk chunk)
    {
        if (IsForUs(chunk) && PageReader.UnpacksInPieces(header, chunk.Codec))
        {
            return WindowBytes;
        }

        long stored = chunk.Codec == Codec.Uncompressed ? 0 : header.StoredBytes;
        bool hasLengths = _column.Physical == PhysicalType.ByteArray && !chunk.CommonEncodings;
        return header.Bytes + stored + (hasLengths ? (long)header.Values * ArrowBytesPerLength : 0);
    }

    private void CountDictionary(in PageHeader header)
    {
        int entries = Math.Clamp(header.Values, 1, Math.Max(header.Bytes, 1));
        int entryBytes = header.Bytes / entries;
        long longText = entryBytes > Key.InlineBytes ? header.Bytes : 0;
        _dictionaryBytes = longText + ((long)entries * (isKey ? KeyEntryBytes : sizeof(double)));
        _textBytes = IsText ? entryBytes : 0;
    }

    private void MeasureText(ColumnChunk[] chunks)
    {
        _textBytes = Math.Max(_textBytes, chunks.Max(chunk => chunk.UnpackedBytes / Math.Max(chunk.Values, FewValues)));

        // A dictionary or shared prefixes hide the length. Writers cut long bounds short, or leave them out.
        int boundBytes = chunks.Max(chunk => chunk.BoundBytes);
        bool mayHideLength = boundBytes is 0 or >= Footprint.ShortTextBytes
            && chunks.Any(chunk => chunk.HasDictionary || !chunk.CommonEncodings);
        int slice = chunks.Index().MaxBy(chunk => chunk.Item.UnpackedBytes).Index;
        if (mayHideLength && chunks[slice].Values > SampledRows)
        {
            bool isCheap = _pageBytes + _dictionaryBytes + _footerBytes <= LongChunkBytes;
            _textBytes = Math.Max(_textBytes, isCheap ? SampleMeanBytes(slice) : boundBytes);
        }
    }

    private long SampleMeanBytes(int slice)
    {
        using var batch = new ColumnBatch(1, 0, SampledRows);
        using ISliceReader reader = file.OpenReader(new ColumnRequest([new(position, AsText: true)], []));
        reader.Start(slice);
        reader.Read(batch);
        return batch.Keys[0].Keys.Take(batch.Rows).Sum(key => key.Text.Length) / Math.Max(batch.Rows, 1);
    }
}
