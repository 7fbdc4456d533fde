using System.Diagnostics;
using Credibility.IO;
using Credibility.IO.Formats.Csv;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Formats.Parquet.Decoding;
using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Fuzz;

/// <summary>Gives an input to a parser. It must be read or refused cleanly: any exception that leaves here is a crash.</summary>
internal static class Targets
{
    // A few bytes can stand for billions of equal rows.
    private const int MaxBatches = 40;
    private const int MaxColumns = 12;
    private const int BatchRows = 64;
    private const int CsvSliceBytes = 256;

    private static readonly ColumnBatch s_keys = new(1, 0, BatchRows);
    private static readonly ColumnBatch s_numbers = new(0, 1, BatchRows);

    public static void Run(string target, byte[] input, string scratch)
    {
        switch (target)
        {
            case "parquet":
                ReadTable(input, scratch, path => ParquetFile.Open(path));
                break;
            case "csv":
                ReadTable(input, scratch, path => CsvFile.Open(path, sliceBytes: CsvSliceBytes));
                break;
            case "snappy":
                Decompress(input);
                break;
            default:
                throw new ArgumentException($"There is no target '{target}'.", nameof(target));
        }
    }

    private static void ReadTable(byte[] input, string path, Func<string, ITableFile> open)
    {
        // Truncating a file makes some file systems write it to disk.
        File.Delete(path);
        using (var stream = new FileStream(path, FileMode.CreateNew))
        {
            stream.Write(input);
        }

        AllowRefusal(() =>
        {
            ITableFile file = open(path);
            for (int column = 0; column < Math.Min(file.Columns.Count, MaxColumns); column++)
            {
                ReadColumn(file, column);
            }

            _ = file.Detections;
            _ = file.Warnings;
        });
    }

    private static void ReadColumn(ITableFile file, int column)
    {
        s_keys.Keys[0].TakesCodes = false;
        AllowRefusal(() => Scan(file, new([new(column, AsText: true)], []), s_keys));
        s_keys.Keys[0].TakesCodes = true;
        AllowRefusal(() => Scan(file, new([new(column, AsText: false)], []), s_keys));
        AllowRefusal(() => Scan(file, new([], [new(column, AllowDates: true)]), s_numbers));
    }

    private static void Scan(ITableFile file, ColumnRequest request, ColumnBatch batch)
    {
        using ISliceReader reader = file.OpenReader(request);
        int batches = 0;
        for (int slice = 0; slice < file.Slices.Count; slice++)
        {
            reader.Start(slice);
            while (reader.Read(batch))
            {
                foreach (KeyRequest key in request.Keys)
                {
                    FormatKeys(batch, file.Columns[key.Column].KeyType);
                }

                batches++;
                if (batches == MaxBatches)
                {
                    return;
                }
            }
        }
    }

    /// <summary>Follows each code and each address of long text, as a run would.</summary>
    private static void FormatKeys(ColumnBatch batch, KeyType type)
    {
        for (int row = 0; row < batch.Rows; row++)
        {
            _ = KeyText.ToString(batch.Keys[0][row], type);
        }
    }

    private static void AllowRefusal(Action read)
    {
        try
        {
            read();
        }
        catch (InputException)
        {
            // The clean way to refuse a file.
        }
    }

    /// <summary>Whatever we accept, another decoder must turn into the same bytes.</summary>
    private static void Decompress(byte[] stream)
    {
        using PageBuffer inputBuffer = new(), outputBuffer = new();
        var input = PageBytes.In(inputBuffer, stream.Length);
        stream.CopyTo(input.Span);
        PageBytes output;
        try
        {
            PageBytes header = input;
            ulong stated = Math.Min(header.TakeVarint(), (ulong)stream.Length * Snappy.LargestRatio);
            output = PageBytes.In(outputBuffer, (int)stated);
            Snappy.Decompress(input, output);
        }
        catch (Exception error) when (ParquetFile.Explain("page", error) is not null)
        {
            return;
        }

        // Unlike other decoders, ours allows a length that is padded beyond five bytes.
        bool padded = stream.AsSpan().IndexOfAnyInRange((byte)0, (byte)0x7F) >= 5;
        if (!padded && !output.Span.SequenceEqual(Snappier.Snappy.DecompressToArray(stream)))
        {
            throw new UnreachableException("Snappier decodes this stream to other bytes.");
        }
    }
}
