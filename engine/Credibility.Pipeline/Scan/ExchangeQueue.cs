namespace Credibility.Pipeline.Scan;

/// <summary>
/// Delivers buffers in file order, whichever thread read them and whenever. Every buffer goes to every consumer, which one
/// thread runs at a time, whichever is free. A reader that runs far ahead is put to delivering, or waits.
/// </summary>
/// <param name="slices">The number of slices, each of which ends with a buffer marked as its last.</param>
/// <param name="consumers">Each takes consecutive buffers.</param>
/// <param name="maxBuffers">How many may exist, but for one that the earliest unfinished slice needs.</param>
/// <param name="create">Makes a buffer.</param>
/// <param name="paysToWait">Whether buffers should wait until no more can be filled, and then go together.</param>
internal sealed class ExchangeQueue(
    int slices,
    IReadOnlyList<Action<ExchangeBuffer[]>> consumers,
    int maxBuffers,
    Func<ExchangeBuffer> create,
    Func<bool> paysToWait) : IDisposable
{
    private readonly object _gate = new();
    private readonly List<ExchangeBuffer> _all = [];
    private readonly Stack<ExchangeBuffer> _idle = [];
    private readonly Dictionary<int, Queue<Delivery>> _early = [];
    private readonly Queue<Delivery>[] _due = [.. consumers.Select(_ => new Queue<Delivery>())];
    private readonly bool[] _busy = new bool[consumers.Count];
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
                buffer = create();
                _all.Add(buffer);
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
                waiting = [];
                _early[buffer.Slice] = waiting;
            }

            waiting.Enqueue(new Delivery(buffer, isLast) { ConsumersLeft = consumers.Count });
            while (_early.TryGetValue(_currentSlice, out waiting) && waiting.TryDequeue(out Delivery? next))
            {
                _undelivered++;
                Array.ForEach(_due, consumer => consumer.Enqueue(next));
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
            int consumer = 0;
            while (consumer < _due.Length && (_busy[consumer] || _due[consumer].Count == 0))
            {
                consumer++;
            }

            if (consumer < _due.Length && !(paysToWait() && condition()))
            {
                Deliver(consumer);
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

    private void Deliver(int consumer)
    {
        Delivery[] deliveries = [.. _due[consumer]];
        _due[consumer].Clear();
        _busy[consumer] = true;
        Monitor.Exit(_gate);
        try
        {
            consumers[consumer](Array.ConvertAll(deliveries, delivery => delivery.Buffer));
        }
        catch
        {
            // The consumer stays busy: what it feeds is in an unknown state.
            Abandon(0);
            throw;
        }
        finally
        {
            Monitor.Enter(_gate);
        }

        _busy[consumer] = false;
        foreach (Delivery delivery in deliveries)
        {
            delivery.ConsumersLeft--;
            if (delivery.ConsumersLeft == 0)
            {
                _undelivered--;
                _idle.Push(delivery.Buffer);
            }
        }

        Monitor.PulseAll(_gate);
    }

    private sealed record Delivery(ExchangeBuffer Buffer, bool IsLast)
    {
        public int ConsumersLeft { get; set; }
    }
}
