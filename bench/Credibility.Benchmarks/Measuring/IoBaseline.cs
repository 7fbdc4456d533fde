using System.Diagnostics;
using System.Globalization;
using Credibility.Core;
using Credibility.Core.Scalar;
using Credibility.IO.Discovery;
using Credibility.IO.Tables;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;
using Credibility.Pipeline.Results;

namespace Credibility.Benchmarks.Measuring;

/// <summary>What a hierarchical job cannot avoid: decoding its columns, and writing premiums.</summary>
/// <param name="levels">The key columns.</param>
/// <param name="workers">As the job has them.</param>
internal sealed class IoBaseline(IReadOnlyList<string> levels, Workers workers)
{
    public const string Verb = "io-baseline";

    private const string Table = "premiums";
    private const int BatchRows = 8192;

    /// <summary>Prints the seconds of a second round, since the tool that it stands beside needs no compiling.</summary>
    public static int RunHere(string threads, string input, string observation, string results, string destination)
    {
        var workers = new Workers(int.Parse(threads, CultureInfo.InvariantCulture), CancellationToken.None);
        var baseline = new IoBaseline(["region", "class", "risk"], workers);
        Round();
        Directory.Delete(destination, recursive: true);
        Console.Write(Round().TotalSeconds.ToString(CultureInfo.InvariantCulture));
        return 0;

        TimeSpan Round()
        {
            long start = Stopwatch.GetTimestamp();
            baseline.Decode(input, [observation, "weight"]);
            baseline.WriteLike(results, destination);
            return Stopwatch.GetElapsedTime(start);
        }
    }

    /// <summary>Decodes the keys and some number columns of a file or a folder, and drops them.</summary>
    /// <returns>The rows read.</returns>
    public long Decode(string input, IReadOnlyList<string> numbers)
    {
        ITableFile[] files = [.. InputPaths.Find([input]).Select(found => TableFiles.Open(found.Path))];
        int[] taken = new int[files.Length];
        long rows = 0;
        Workers.Run(workers.Threads, () =>
        {
            using var batch = new ColumnBatch(levels.Count, numbers.Count, BatchRows);
            foreach ((int place, ITableFile file) in files.Index())
            {
                using ISliceReader reader = file.OpenReader(Request(file, levels, numbers));
                for (int slice; (slice = Interlocked.Increment(ref taken[place]) - 1) < file.Slices.Count;)
                {
                    for (reader.Start(slice); reader.Read(batch); workers.Cancellation.ThrowIfCancellationRequested())
                    {
                        Interlocked.Add(ref rows, batch.Rows);
                    }
                }
            }
        });
        return rows;
    }

    /// <summary>
    /// Writes as many files, row groups and rows as a job's premiums have. Every row group repeats the start of that job's
    /// largest, since the values decide what encoding costs.
    /// </summary>
    /// <returns>The rows written.</returns>
    public long WriteLike(string results, string destination)
    {
        // These are no premiums, so they must never replace any.
        if (Path.Exists(destination))
        {
            throw CredibilityException.Usage($"{destination} exists. Name a new folder.");
        }

        ITableFile[] parts = [.. InputPaths.Find([Path.Combine(results, Table)]).Select(part => TableFiles.Open(part.Path))];
        ITableFile source = parts.MaxBy(part => part.Slices.Select(slice => slice.Rows).DefaultIfEmpty().Max())!;
        string[] figures = [.. PremiumMap.Shape.Columns.Select(column => column.Name)];
        ColumnRequest request = Request(source, levels, figures);
        (int largest, Slice group) = source.Slices.Index().MaxBy(slice => slice.Item.Rows);
        using var sample = new ColumnBatch(levels.Count, figures.Length, (int)Math.Max(group.Rows, BatchRows));
        using (ISliceReader reader = source.OpenReader(request))
        {
            reader.Start(largest);
            reader.Read(sample);
        }

        var layout = new ResultLayout(
            levels, [.. request.Keys.Select(key => source.Columns[key.Column].KeyType)], PremiumMap.Shape.Columns);
        var folder = new TableFolder(destination, OutputFormat.Parquet);
        using var buffers = new Pool<OutputColumn[]>(() => Filled(layout, sample));
        workers.ForEach(parts.Length, part =>
        {
            using Pool<OutputColumn[]>.Loan columns = buffers.Borrow();
            using ITableWriter writer = folder.Create(Table, columns.Item, part);
            foreach (Slice slice in parts[part].Slices)
            {
                writer.Write((int)slice.Rows);
            }

            writer.Finish();
        });
        return parts.Sum(part => part.Slices.Sum(slice => slice.Rows));
    }

    private static OutputColumn[] Filled(ResultLayout layout, ColumnBatch sample)
    {
        KeyOutput[] keys = [.. sample.Keys.Select((_, level) => layout.NewKeyColumn(level, sample.Rows))];
        NumberOutput[] numbers = layout.NewResultColumns(sample.Rows);
        foreach ((KeyOutput to, KeyColumn from) in keys.Zip(sample.Keys))
        {
            for (int row = 0; row < sample.Rows; row++)
            {
                to.Values[row] = from[row];
            }
        }

        foreach ((NumberOutput to, NumberColumn from) in numbers.Zip(sample.Numbers))
        {
            Array.Copy(from.Values, to.Values, sample.Rows);
        }

        return [.. keys, .. numbers];
    }

    private static ColumnRequest Request(ITableFile file, IEnumerable<string> keys, IEnumerable<string> numbers)
    {
        string[] names = [.. file.Columns.Select(column => column.Name)];
        int Place(string name) => Array.IndexOf(names, name) is >= 0 and int place ? place : throw CredibilityException.Usage(
            $"{file.Path} has no column '{name}'. Its columns are: {string.Join(", ", names)}.");
        return new(
            [.. keys.Select(Place).Select(place => new KeyRequest(place, file.Columns[place].KeyType == KeyType.Text))],
            [.. numbers.Select(name => new NumberRequest(Place(name), AllowDates: false))]);
    }
}
