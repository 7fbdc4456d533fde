namespace Credibility.Benchmarks.Books;

/// <summary>Where books are kept from one benchmark to the next, and where results lie while they are checked.</summary>
/// <param name="root">The folder, which need not exist.</param>
/// <param name="freeBytes">Tells the room on its disk; by default the system is asked.</param>
internal sealed class BookFolder(string root, Func<long>? freeBytes = null)
{
    private const long LargeBytes = 250_000_000;

    private readonly List<string> _generated = [];

    public string Root => root;

    /// <summary>The size of a file, or of all the files beneath a folder.</summary>
    public static long Bytes(string path) => FilesIn(path).Sum(file => new FileInfo(file).Length);

    public static string[] FilesIn(string path) =>
        Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [path];

    /// <summary>Deletes a file or a folder, if it is there.</summary>
    public static void Remove(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else if (File.Exists(path))
        {
            File.Delete(path);
        }
    }

    /// <summary>A file or folder, written unless it is there. It gets its name last, so it is never half there.</summary>
    public string Cached(string name, long roomNeeded, Action<string> write)
    {
        string path = Path.Combine(root, name), part = Path.Combine(root, $"part-{Environment.ProcessId}-{name}");
        if (!Path.Exists(path))
        {
            RequireRoom(roomNeeded);
            Console.Error.WriteLine($"Generating {path}");
            try
            {
                write(part);
                if (Directory.Exists(part))
                {
                    Directory.Move(part, path);
                }
                else
                {
                    File.Move(part, path, overwrite: true);
                }

                _generated.Add(path);
            }
            finally
            {
                Remove(part);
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
        _generated.FindAll(path => Path.Exists(path) && Bytes(path) > LargeBytes).ForEach(Remove);
        _generated.Clear();
    }
}
