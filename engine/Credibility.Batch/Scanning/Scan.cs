using System.Runtime.ExceptionServices;
using Credibility.Batch.Grouping;
using Credibility.Batch.Jobs;
using Credibility.Batch.Machine;

namespace Credibility.Batch.Scanning;

/// <summary>Reads a book on all threads into its partitions, each of which gets its records in file order.</summary>
internal sealed class Scan(
    RatingJob job, JobColumns columns, TimeCensus census, IReadOnlyList<InputSlice> slices, Workers workers)
{
    private const int ParcelBytes = 3 * Slab.HugePageBytes;

    // Enough for a thread to finish a row group of a million rows while it waits for the one before.
    private const int ParcelsPerThread = 10;

    /// <param name="parents">Gets the risks' parents.</param>
    /// <param name="partitions">Get the risks.</param>
    /// <param name="account">Is shown each parcel with its slice, one at a time and in file order.</param>
    /// <exception cref="Exception">Of several failures, the one that comes first in the files.</exception>
    public void Run(ParentTable parents, IReadOnlyList<RiskTable> partitions, Action<Parcel, InputSlice> account)
    {
        int threads = (int)Math.Min(workers.Threads, (long)slices.Count + partitions.Count - 1);
        int tableLanes = Math.Min(partitions.Count, 2 * threads);
        List<Action<Parcel, int>> lanes = [(parcel, slice) => account(parcel, slices[slice])];
        lanes.AddRange(Enumerable.Range(0, tableLanes).Select(lane => Lane(partitions, lane, tableLanes)));
        int parcelBytes = Math.Max(ParcelBytes, SliceScanner.MostBytesOfBatch(job.Model));
        using var queue = new ParcelQueue(
            slices.Count, lanes, ParcelsPerThread * threads, () => new Parcel(parcelBytes, partitions.Count));

        var failures = new SortedList<int, ExceptionDispatchInfo>();
        int taken = -1;
        Workers.Run(threads, () =>
        {
            int slice = 0;
            try
            {
                using var scanner = new SliceScanner(job, columns, census, parents, partitions.Count, queue);
                while ((slice = Interlocked.Increment(ref taken)) < slices.Count)
                {
                    scanner.Scan(slices[slice], slice, workers.Cancellation);
                }

                queue.Finish();
            }
            catch (Exception exception)
            {
                queue.Abandon(slice);
                if (exception is not OperationCanceledException)
                {
                    lock (failures)
                    {
                        failures.TryAdd(slice, ExceptionDispatchInfo.Capture(exception));
                    }
                }
            }
        });
        workers.Cancellation.ThrowIfCancellationRequested();
        failures.Values.FirstOrDefault()?.Throw();
    }

    private static Action<Parcel, int> Lane(IReadOnlyList<RiskTable> partitions, int lane, int lanes) => (parcel, _) =>
    {
        for (int partition = lane; partition < partitions.Count; partition += lanes)
        {
            for (int bundle = 0; bundle < parcel.Bundles; bundle++)
            {
                partitions[partition].Add(parcel.RecordsOf(bundle, partition));
            }

            partitions[partition].Flush();
        }
    };
}
