using System.Runtime.ExceptionServices;

namespace Credibility.Pipeline.Memory;

/// <summary>The threads of a run. The calling thread is one of them.</summary>
internal sealed class Workers(int threads, CancellationToken cancellation)
{
    public int Threads => threads;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Runs the body on that many threads at once, waits for all, and throws the first failure.</summary>
    public static void Run(int count, Action body)
    {
        Exception? failure = null;
        Thread[] others = new Thread[Math.Max(count - 1, 0)];
        for (int i = 0; i < others.Length; i++)
        {
            others[i] = new Thread(Guarded) { IsBackground = true };
            others[i].Start();
        }

        Guarded();
        Array.ForEach(others, thread => thread.Join());
        if (failure is not null)
        {
            ExceptionDispatchInfo.Throw(failure);
        }

        void Guarded()
        {
            try
            {
                body();
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, exception, null);
            }
        }
    }

    public void ForEach(int items, Action<int> work) => InOrder(items, Identity(work), _ => { });

    /// <summary>
    /// Works on the items in parallel and commits their results one at a time in the items' order, so that sums do not
    /// depend on the threads. Of several failures, the earliest item's is thrown.
    /// </summary>
    public void InOrder<T>(int items, Func<int, T> work, Action<T> commit)
        where T : class
    {
        var finished = new T?[items];
        var gate = new Lock();
        int taken = -1, committed = 0, failedItem = items;
        ExceptionDispatchInfo? failure = null;
        Run(Math.Min(threads, items), () =>
        {
            while (true)
            {
                int item = Interlocked.Increment(ref taken);
                if (item >= Volatile.Read(ref failedItem))
                {
                    return;
                }

                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    T result = work(item);
                    lock (gate)
                    {
                        finished[item] = result;
                        while (committed < items && finished[committed] is { } next)
                        {
                            finished[committed] = null;
                            commit(next);
                            committed++;
                        }
                    }
                }
                catch (Exception exception)
                {
                    lock (gate)
                    {
                        if (item < failedItem)
                        {
                            (failedItem, failure) = (item, ExceptionDispatchInfo.Capture(exception));
                        }
                    }
                }
            }
        });
        failure?.Throw();
    }

    private static Func<int, object> Identity(Action<int> work) => item =>
    {
        work(item);
        return work;
    };
}
