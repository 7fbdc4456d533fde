namespace Credibility.Benchmarks.Books;

/// <summary>Where books are kept from one benchmark to the next, and where results lie while they are checked.</summary>
/// <param name="root">The folder, which need not exist.</param>
/// <param name="freeBytes">Tells the room on its disk; by default the system is asked.</param>
internal sealed class BookFolder(string root, Func<long>? freeBytes = null)
{
    private const long LargeBytes = 250_000_000;

    private readonly List<string> _generated = [];

    public string Root => root;

    /// <summary>A file that is written unless it is there. It is written under another name, so it is never half there.</summary>
    public string Cached(string name, long roomNeeded, Action<string> write)
    {
        string path = Path.Combine(root, name), part = Path.Combine(root, $"part-{Environment.ProcessId}-{name}");
        if (!File.Exists(path))
        {
            RequireRoom(roomNeeded);
            Console.Error.WriteLine($"Generating {path}");
            try
            {
                write(part);
                File.Move(part, path, overwrite: true);
                _generated.Add(path);
            }
            finally
            {
                File.Delete(part);
            }
        }

        return path;
    }

    /// <exception cref="SkippedException">The disk has less.</exception>
    public void RequireRoom(long bytes)
    {
        Directory.CreateDirectory(root);
        long free = freeBytes?.Invoke() ?? new DriveInfo(root).AvailableFreeSpace;
        if (free < bytes)
        {
            throw new SkippedException(
                $"needs {bytes / 1e9:0.0#} GB of disk, and {free / 1e9:0.0#} GB is free; --data names another folder");
        }
    }

    /// <summary>Deletes the large books that this process generated. What it found here stays.</summary>
    public void DeleteLarge()
    {
        _generated.FindAll(path => new FileInfo(path) is { Exists: true, Length: > LargeBytes }).ForEach(File.Delete);
        _generated.Clear();
    }
}
