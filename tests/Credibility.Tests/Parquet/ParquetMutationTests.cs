using Credibility.IO;
using Credibility.IO.Formats.Parquet;
using Credibility.IO.Tables;
using Credibility.Tests.Support;

namespace Credibility.Tests.Parquet;

/// <summary>Damaged files in DuckDB's codecs and encodings. CREDIBILITY_MUTATIONS sets the trials for a longer run.</summary>
public sealed class ParquetMutationTests : IDisposable
{
    private const int Rows = 300;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("uncompressed", "v1")]
    [InlineData("uncompressed", "v2")]
    [InlineData("snappy", "v2")]
    [InlineData("zstd", "v2")]
    [InlineData("gzip", "v2")]
    [InlineData("brotli", "v2")]
    [InlineData("lz4_raw", "v1")]
    public void Changed_bytes_give_every_row_or_an_error_that_names_the_file(string codec, string version)
    {
        string path = Duck.WriteParquet(
            _scratch["t.parquet"],
            "select (hash(i) % 99999)::int, if(i % 5 = 0, null, i * i), 'a rather long key ' || i % 7, 'P' || i, i / 7, "
                + "i % 3 = 0, (i / 3)::decimal(38, 2), md5(i::varchar)::uuid, timestamp '2024-01-01' + to_hours(i), "
                + $"date '2024-01-01' + i::int, (i / 3)::decimal(9, 2) from range({Rows}) t(i)",
            $"compression {codec}, parquet_version {version}");
        byte[] whole = File.ReadAllBytes(path);
        int[] starts = [.. ((ParquetFile)ParquetFile.Open(path)).Footer.Groups[0].Chunks.Select(chunk => (int)chunk.Start)];
        int trials = int.TryParse(Environment.GetEnvironmentVariable("CREDIBILITY_MUTATIONS"), out int given) ? given : 100;
        var random = new Random(7);
        int refused = 0;
        using var batch = new ColumnBatch(1, 1, 128);
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] changed = [.. whole];
            for (int left = random.Next(1, 4); left > 0; left--)
            {
                // Headers and the footer steer the reader, and a run of 0xFF makes a huge count.
                int place = (trial % 3) switch
                {
                    0 => random.Next(whole.Length),
                    1 => starts[random.Next(starts.Length)] + random.Next(48),
                    _ => whole.Length - random.Next(1, 1200),
                };
                bool run = random.Next(5) == 0;
                changed.AsSpan(place, Math.Min(run ? 4 : 1, whole.Length - place)).Fill(run ? (byte)255 : (byte)random.Next(256));
            }

            File.WriteAllBytes(path, changed);
            batch.Keys[0].TakesCodes = trial % 2 == 0;
            ITableFile? file = null;
            bool sound = Succeeds(path, () => file = ParquetFile.Open(path));
            for (int column = 0; column < file?.Columns.Count; column++)
            {
                sound &= Succeeds(path, () => ReadAll(file, new([new(column, AsText: true)], []), batch));
                Succeeds(path, () => ReadAll(file, new([], [new(column, AllowDates: true)]), batch));
            }

            refused += sound ? 0 : 1;
        }

        Assert.InRange(refused, trials / 4, trials - 1);
    }

    private static void ReadAll(ITableFile file, ColumnRequest request, ColumnBatch batch)
    {
        using ISliceReader reader = file.OpenReader(request);
        int rows = 0;
        for (reader.Start(0); reader.Read(batch);)
        {
            rows += batch.Rows;

            // The scan follows codes without checking them again.
            KeyColumn keys = batch.Keys[0];
            Assert.All(
                keys.Int32s.Take(keys.Storage == KeyStorage.Codes ? batch.Rows : 0),
                code => Assert.InRange(code, 0, keys.Dictionary.Length - 1));
        }

        Assert.Equal(Rows, rows);
    }

    private static bool Succeeds(string path, Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (InputException error)
        {
            Assert.Contains(path, error.Message);
            return false;
        }
    }
}
