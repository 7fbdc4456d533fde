using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Parquet;
using Parquet.Schema;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Credibility.Benchmarks.Kernels;

/// <summary>Reads a book's file with each library, into buffers that are reused. With a check, every value is compared.</summary>
internal sealed class ParquetReaders(ParquetBook book)
{
    private const int BatchRows = 4096;

    private readonly int[] _classes = new int[ParquetBook.GroupRows];
    private readonly long[] _risks = new long[ParquetBook.GroupRows];
    private readonly ByteArray[] _bytes = new ByteArray[BatchRows];
    private readonly ReadOnlyMemory<char>[] _chars = new ReadOnlyMemory<char>[ParquetBook.GroupRows];
    private readonly int[] _levels = new int[ParquetBook.GroupRows];
    private readonly short[] _shortLevels = new short[BatchRows];
    private readonly double[] _weights = new double[ParquetBook.GroupRows];
    private readonly double[] _ratios = new double[ParquetBook.GroupRows];

    public void Ours(bool check)
    {
        ITableFile file = ParquetFile.Open(book.Path);
        using var batch = new ColumnBatch(2, 2, BatchRows);
        using ISliceReader reader = file.OpenReader(new([new(0, false), new(1, false)], [new(2, false), new(3, false)]));
        int rows = 0;
        for (int slice = 0; slice < file.Slices.Count; slice++)
        {
            reader.Start(slice);
            while (reader.Read(batch))
            {
                if (check)
                {
                    Check(batch, rows % ParquetBook.GroupRows);
                }

                rows += batch.Rows;
            }
        }

        ParquetBook.CheckRows(rows);
    }

    public async Task ParquetNet(bool check)
    {
        await using ParquetReader file = await ParquetReader.CreateAsync(book.Path);
        Dictionary<string, DataField> fields = file.Schema.DataFields.ToDictionary(field => field.Name);
        long rows = 0;
        for (int i = 0; i < file.RowGroupCount; i++)
        {
            using ParquetRowGroupReader group = file.OpenRowGroupReader(i);
            await group.ReadAsync<int>(fields["class"], _classes.AsMemory());
            if (book.HasTextKeys)
            {
                await group.ReadRawAsync<ReadOnlyMemory<char>>(fields["risk"], _chars, _levels, null, CancellationToken.None);
            }
            else
            {
                await group.ReadAsync<long>(fields["risk"], _risks.AsMemory());
            }

            await group.ReadAsync<double>(fields["weight"], _weights.AsMemory());
            await group.ReadAsync<double>(fields["ratio"], _ratios.AsMemory());
            rows += group.RowCount;
            if (check)
            {
                CheckGroup();
            }

            if (check && book.HasTextKeys)
            {
                ParquetBook.Check([.. _chars.Select(name => name.ToString())], book.Names);
            }
        }

        ParquetBook.CheckRows(rows);
    }

    /// <summary>Through its physical columns, which make no strings.</summary>
    public void ParquetSharp(bool check)
    {
        using var file = new ParquetFileReader(book.Path);
        long rows = 0;
        for (int i = 0; i < file.FileMetaData.NumRowGroups; i++)
        {
            using RowGroupReader group = file.RowGroup(i);
            rows += Read(group, 0, _classes);
            if (book.HasTextKeys)
            {
                ReadNames(group, check);
            }
            else
            {
                Read(group, 1, _risks);
            }

            Read(group, 2, _weights);
            Read(group, 3, _ratios);
            if (check)
            {
                CheckGroup();
            }
        }

        ParquetBook.CheckRows(rows);
    }

    private int Read<T>(RowGroupReader group, int column, T[] values)
        where T : unmanaged
    {
        using var reader = (ColumnReader<T>)group.Column(column);
        int rows = 0;
        while (reader.HasNext)
        {
            int wanted = Math.Min(BatchRows, values.Length - rows);
            rows += (int)reader.ReadBatch(wanted, _shortLevels, default, values.AsSpan(rows), out _);
        }

        return rows;
    }

    private void ReadNames(RowGroupReader group, bool check)
    {
        using var reader = (ColumnReader<ByteArray>)group.Column(1);
        int first = 0;
        while (reader.HasNext)
        {
            int rows = (int)reader.ReadBatch(BatchRows, _shortLevels, default, _bytes, out _);
            if (check)
            {
                string[] names = [.. _bytes.Take(rows).Select(name => Encoding.UTF8.GetString(name.Bytes()))];
                ParquetBook.Check(names, book.Names, first);
            }

            first += rows;
        }
    }

    private void CheckGroup()
    {
        ParquetBook.Check(_classes, book.Classes);
        ParquetBook.Check(_weights, book.Weights);
        ParquetBook.Check(_ratios, book.Ratios);
        if (!book.HasTextKeys)
        {
            ParquetBook.Check(_risks, book.Risks);
        }
    }

    private void Check(ColumnBatch batch, int first)
    {
        IEnumerable<int> rows = Enumerable.Range(0, batch.Rows);
        ParquetBook.Check([.. rows.Select(row => (int)batch.Keys[0][row].Integer)], book.Classes, first);
        ParquetBook.Check(batch.Numbers[0].Values.AsSpan(0, batch.Rows), book.Weights, first);
        ParquetBook.Check(batch.Numbers[1].Values.AsSpan(0, batch.Rows), book.Ratios, first);
        if (book.HasTextKeys)
        {
            ParquetBook.Check([.. rows.Select(row => KeyText.ToString(batch.Keys[1][row], KeyType.Text))], book.Names, first);
        }
        else
        {
            ParquetBook.Check([.. rows.Select(row => batch.Keys[1][row].Integer)], book.Risks, first);
        }
    }
}
