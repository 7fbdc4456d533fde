using System.Diagnostics;

namespace Credibility.IO.Publishing;

/// <summary>
/// Hands files to the disk as they grow, on a thread of its own, so that forcing them at the end has little to wait for.
/// It only saves time: nothing relies on it.
/// </summary>
internal sealed class WriteBehind : IDisposable
{
    private static readonly TimeSpan s_shortestPause = TimeSpan.FromMilliseconds(20);

    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly Dictionary<string, long> _handedOver = [];
    private readonly Func<IEnumerable<FileInfo>> _files;
    private readonly Thread _thread;
    private bool _disposed;

    private WriteBehind(Func<IEnumerable<FileInfo>> files)
    {
        _files = files;
        _thread = new Thread(Watch) { IsBackground = true, Name = "write-behind" };
        _thread.Start();
    }

    /// <summary>Hidden files are passed over: they are temporary, and need never reach the disk.</summary>
    public static WriteBehind OfFolder(string folder) =>
        new(() => new DirectoryInfo(folder).EnumerateFiles("*", Disk.WholeTree).Where(file => !file.Name.StartsWith('.')));

    public static WriteBehind OfFile(string path) => new(() => [new FileInfo(path)]);

    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            _stop.Set();
            _thread.Join();
            _stop.Dispose();
        }
    }

    private void Watch()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        TimeSpan pause = s_shortestPause;
        TimeSpan lastListing = TimeSpan.Zero;
        while (!_stop.Wait(pause))
        {
            long start = Stopwatch.GetTimestamp();
            List<string> grown = Grown();

            // Thousands of parts, or a slow file server, are listed less often. One slow listing may be chance.
            TimeSpan listing = Stopwatch.GetElapsedTime(start);
            pause = s_shortestPause + TimeSpan.FromTicks(20 * Math.Min(listing.Ticks, lastListing.Ticks));
            lastListing = listing;
            grown.ForEach(Disk.StartWriteBack);
        }
    }

    private List<string> Grown()
    {
        List<string> grown = [];
        try
        {
            foreach (FileInfo file in _files())
            {
                if (file.Length != _handedOver.GetValueOrDefault(file.FullName))
                {
                    _handedOver[file.FullName] = file.Length;
                    grown.Add(file.FullName);
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Files come and go while they are listed.
        }

        return grown;
    }
}
