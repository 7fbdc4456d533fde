using System.Collections.Concurrent;
using Credibility.Pipeline.Scan;

namespace Credibility.Tests.Pipeline;

/// <summary>More threads than buffers, with deliveries at once, in rounds, and changing between the two.</summary>
public sealed class ExchangeQueueTests
{
    private const int Slices = 60, Lanes = 3, Threads = 4;

    public static TheoryData<int, bool[]> Queues => new()
    {
        { 1, [false] }, { 1, [true] }, { 2, [true] }, { 2, [true, false, false] }, { 9, [true] }, { 9, [true, true, false] },
    };

    [Theory]
    [MemberData(nameof(Queues))]
    public async Task Every_lane_gets_every_buffer_in_file_order(int maxBuffers, bool[] waits)
    {
        List<(int, int)>[] lanes = await Deliver(maxBuffers, waits, failingSlice: -1, []);
        Assert.All(lanes, lane => Assert.Equal(InFileOrder(), lane));
    }

    [Theory]
    [MemberData(nameof(Queues))]
    public async Task Slices_before_one_that_fails_are_read_to_their_end(int maxBuffers, bool[] waits)
    {
        const int Failing = 33;
        ConcurrentBag<int> finished = [];
        List<(int, int)>[] lanes = await Deliver(maxBuffers, waits, Failing, finished);
        Assert.Equal(Enumerable.Range(0, Failing), finished.Order().Take(Failing));
        Assert.All(lanes, lane => Assert.Equal(InFileOrder().Take(lane.Count), lane));
    }

    private static int BuffersOf(int slice) => 1 + (slice * slice % 7);

    private static IEnumerable<(int, int)> InFileOrder() =>
        Enumerable.Range(0, Slices).SelectMany(slice => Enumerable.Range(0, BuffersOf(slice)).Select(place => (slice, place)));

    /// <summary>What each lane saw: a buffer's slice, and its place in that.</summary>
    private static async Task<List<(int, int)>[]> Deliver(
        int maxBuffers, bool[] waits, int failingSlice, ConcurrentBag<int> finished)
    {
        List<(int, int)>[] seen = [.. Enumerable.Range(0, Lanes).Select(_ => new List<(int, int)>())];
        ConcurrentDictionary<ExchangeBuffer, int> places = [];
        int taken = -1, asked = 0;
        using var queue = new ExchangeQueue(
            Slices, Array.ConvertAll(seen, Lane), maxBuffers, () => new ExchangeBuffer(64, 1),
            () => waits[asked++ % waits.Length]);

        // The limit only turns a deadlock into a failure.
        await Task.WhenAll(Enumerable.Range(0, Threads).Select(_ => Task.Factory.StartNew(
            Read, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)))
            .WaitAsync(TimeSpan.FromMinutes(2));
        return seen;

        Action<ExchangeBuffer[]> Lane(List<(int, int)> lane) => buffers =>
        {
            Thread.Yield();
            lane.AddRange(buffers.Select(buffer => (buffer.Slice, places[buffer])));
        };

        void Read()
        {
            int slice = 0;
            try
            {
                while ((slice = Interlocked.Increment(ref taken)) < Slices)
                {
                    for (int place = 0; place < BuffersOf(slice); place++)
                    {
                        ExchangeBuffer buffer = queue.Rent(slice);
                        places[buffer] = slice == failingSlice && place == 1 ? throw new InvalidDataException() : place;
                        queue.Send(buffer, isLast: place == BuffersOf(slice) - 1);
                    }

                    finished.Add(slice);
                }

                queue.Finish();
            }
            catch (Exception error) when (error is InvalidDataException or OperationCanceledException)
            {
                queue.Abandon(slice);
            }
        }
    }
}
