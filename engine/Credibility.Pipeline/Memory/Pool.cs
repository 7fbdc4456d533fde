namespace Credibility.Pipeline.Memory;

/// <summary>Working buffers that threads borrow for one item of work, so that there are only as many as threads.</summary>
internal sealed class Pool<T>(Func<T> create) : IDisposable
    where T : class
{
    private readonly Stack<T> _idle = [];

    public Loan Borrow()
    {
        T? item;
        lock (_idle)
        {
            _idle.TryPop(out item);
        }

        return new Loan(this, item ?? create());
    }

    public void Dispose()
    {
        while (_idle.TryPop(out T? item))
        {
            (item as IDisposable)?.Dispose();
        }
    }

    internal readonly struct Loan(Pool<T> pool, T item) : IDisposable
    {
        public T Item => item;

        public void Dispose()
        {
            lock (pool._idle)
            {
                pool._idle.Push(item);
            }
        }
    }
}
