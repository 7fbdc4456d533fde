namespace Credibility.Pipeline.Scan;

/// <summary>
/// Delivers buffers in file order, whichever thread read them and whenever. Every buffer goes down every lane; a lane is
/// worked by one thread at a time, and by whichever is free. A reader that runs far ahead is put to delivering, or waits.
/// </summary>
/// <param name="slices">The number of slices, each of which ends with a buffer marked as its last.</param>
/// <param name="lanes">Each takes consecutive buffers.</param>
/// <param name="maxBuffers">How many may exist, but for one that the earliest unfinished slice needs.</param>
/// <param name="create">Makes a buffer.</param>
/// <param name="paysToWait">Whether buffers should wait until no more can be filled, and then go together.</param>
internal sealed class ExchangeQueue(
    int slices, IReadOnlyList<Action<ExchangeBuffer[]>> lanes, int maxBuffers, Func<ExchangeBuffer> create, Func<bool> paysToWait)
    : IDisposable
{
    private readonly object _gate = new();
    private readonly List<ExchangeBuffer> _all = [];
    private readonly Stack<ExchangeBuffer> _idle = [];
    private readonly Dictionary<int, Queue<Delivery>> _early = [];
    private readonly Queue<Delivery>[] _due = [.. lanes.Select(_ => new Queue<Delivery>())];
    private readonly bool[] _busy = new bool[lanes.Count];
    private int _undelivered;
    private int _currentSlice;
    private int _wantedSlices = int.MaxValue;

    /// <summary>An empty buffer for a slice.</summary>
    /// <exception cref="OperationCanceledException">The slice is no longer wanted.</exception>
    public ExchangeBuffer Rent(int slice)
    {
        lock (_gate)
        {
            DeliverUntil(() => slice >= _wantedSlices || _all.Count - _idle.Count < maxBuffers
                || (slice == _currentSlice && _undelivered == 0));
            if (slice >= _wantedSlices)
            {
                throw new OperationCanceledException();
            }

            if (!_idle.TryPop(out ExchangeBuffer? buffer))
            {
                _all.Add(buffer = create());
            }

            buffer.Clear();
            buffer.Slice = slice;
            return buffer;
        }
    }

    /// <summary>Takes a filled buffer, and delivers what is due.</summary>
    public void Send(ExchangeBuffer buffer, bool isLast)
    {
        lock (_gate)
        {
            if (!_early.TryGetValue(buffer.Slice, out Queue<Delivery>? waiting))
            {
                _early[buffer.Slice] = waiting = [];
            }

            waiting.Enqueue(new Delivery(buffer, isLast) { LanesLeft = lanes.Count });
            while (_early.TryGetValue(_currentSlice, out waiting) && waiting.TryDequeue(out Delivery? next))
            {
                _undelivered++;
                Array.ForEach(_due, lane => lane.Enqueue(next));
                if (next.IsLast)
                {
                    _early.Remove(_currentSlice++);
                }
            }

            Monitor.PulseAll(_gate);
            DeliverUntil(() => true);
        }
    }

    /// <summary>Helps to deliver until every wanted slice has been.</summary>
    public void Finish()
    {
        lock (_gate)
        {
            DeliverUntil(() => _wantedSlices < slices || (_currentSlice == slices && _undelivered == 0));
        }
    }

    /// <summary>Gives up on a slice and all after it. Earlier ones go on, in case one of them fails too.</summary>
    public void Abandon(int slice)
    {
        lock (_gate)
        {
            _wantedSlices = Math.Min(_wantedSlices, slice);
            Monitor.PulseAll(_gate);
        }
    }

    public void Dispose() => _all.ForEach(buffer => buffer.Dispose());

    /// <summary>
    /// Delivers all that it can unless waiting pays, and goes on until the condition holds. The caller holds the lock.
    /// </summary>
    private void DeliverUntil(Func<bool> condition)
    {
        while (true)
        {
            int lane = 0;
            while (lane < _due.Length && (_busy[lane] || _due[lane].Count == 0))
            {
                lane++;
            }

            if (lane < _due.Length && !(paysToWait() && condition()))
            {
                Deliver(lane);
            }
            else if (condition())
            {
                return;
            }
            else
            {
                Monitor.Wait(_gate);
            }
        }
    }

    private void Deliver(int lane)
    {
        Delivery[] deliveries = [.. _due[lane]];
        _due[lane].Clear();
        _busy[lane] = true;
        Monitor.Exit(_gate);
        try
        {
            lanes[lane](Array.ConvertAll(deliveries, delivery => delivery.ExchangeBuffer));
        }
        catch
        {
            // The lane stays busy: what it feeds is in an unknown state.
            Abandon(0);
            throw;
        }
        finally
        {
            Monitor.Enter(_gate);
        }

        _busy[lane] = false;
        foreach (Delivery delivery in deliveries)
        {
            if (--delivery.LanesLeft == 0)
            {
                _undelivered--;
                _idle.Push(delivery.ExchangeBuffer);
            }
        }

        Monitor.PulseAll(_gate);
    }

    private sealed record Delivery(ExchangeBuffer ExchangeBuffer, bool IsLast)
    {
        public int LanesLeft { get; set; }
    }
}
