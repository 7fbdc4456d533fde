using System.Runtime.ExceptionServices;
using Credibility.Batch.Grouping;
using Credibility.Batch.Jobs;
using Credibility.Batch.LargeLosses;
using Credibility.Batch.Machine;

namespace Credibility.Batch.Scanning;

/// <summary>Reads a book on all threads into its partitions, each of which gets its records in file order.</summary>
internal sealed class Scan(
    RatingJob job, JobColumns columns, Ledger ledger, IReadOnlyList<InputSlice> slices, Workers workers, ExcessTable? excess)
{
    /// <param name="book">Gets the risks and their parents.</param>
    /// <param name="memory">Limits the parcels.</param>
    /// <param name="account">Is shown each parcel with its slice, one at a time and in file order.</param>
    /// <exception cref="Exception">Of several failures, the one that comes first in the files.</exception>
    public void Run(CompressedBook book, MemoryPlan memory, Action<Parcel, InputSlice> account)
    {
        if (slices.Count == 0)
        {
            return;
        }

        IReadOnlyList<OpenPartition> partitions = book.Partitions;
        int threads = (int)Math.Min(workers.Threads, (long)slices.Count + partitions.Count - 1);
        int tableLanes = Math.Min(partitions.Count, 2 * threads);
        List<Action<Parcel[]>> lanes = [parcels => Array.ForEach(parcels, parcel => account(parcel, slices[parcel.Slice]))];
        lanes.AddRange(Enumerable.Range(0, tableLanes).Select(lane => Lane(partitions, lane, tableLanes)));
        using var queue = new ParcelQueue(
            slices.Count, lanes, memory.Parcels, () => new Parcel(memory.ParcelBytes, partitions.Count),
            () => partitions.Count > 1 && partitions[0].IsScattered);

        var failures = new SortedList<int, ExceptionDispatchInfo>();
        ExceptionDispatchInfo? cancelled = null;
        int taken = -1;
        Workers.Run(threads, () =>
        {
            int slice = 0;
            try
            {
                using var scanner = new SliceScanner(job, columns, ledger, book.Parents, partitions.Count, queue, excess);
                while ((slice = Interlocked.Increment(ref taken)) < slices.Count)
                {
                    scanner.Scan(slices[slice], slice, workers.Cancellation);
                }

                queue.Finish();
            }
            catch (Exception exception)
            {
                queue.Abandon(slice);
                lock (failures)
                {
                    if (exception is OperationCanceledException)
                    {
                        cancelled ??= ExceptionDispatchInfo.Capture(exception);
                    }
                    else
                    {
                        failures.TryAdd(slice, ExceptionDispatchInfo.Capture(exception));
                    }
                }
            }
        });
        workers.Cancellation.ThrowIfCancellationRequested();

        // Abandoning one slice cancels the later ones, so a cancellation is the cause only if nothing else is.
        (failures.Values.FirstOrDefault() ?? cancelled)?.Throw();
    }

    private Action<Parcel[]> Lane(IReadOnlyList<OpenPartition> partitions, int lane, int lanes) => parcels =>
    {
        for (int partition = lane; partition < partitions.Count; partition += lanes)
        {
            foreach (Parcel parcel in parcels)
            {
                partitions[partition].Add(parcel, workers.Cancellation);
            }
        }
    };
}
