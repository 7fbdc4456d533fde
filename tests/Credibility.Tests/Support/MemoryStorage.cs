using Credibility.IO.Storage;

namespace Credibility.Tests.Support;

/// <summary>Files in memory, mounted at a root of their own. As in an object store, a folder is only a prefix.</summary>
internal sealed class MemoryStorage : IStorage
{
    /// <summary>Reads come short, as those from a network do.</summary>
    private const int MaxBytesPerRead = 100;

    private readonly Dictionary<string, (byte[] Bytes, long Version)> _files = [];
    private long _writes;
    private int _openFiles;

    public MemoryStorage() => Storages.Mount(Root, this);

    /// <summary>It has one slash, because a job refuses a URL.</summary>
    public string Root { get; } = $"memory{Guid.NewGuid():N}:/";

    public int OpenFiles => _openFiles;

    public void Put(string name, byte[] bytes) => _files[Root + name] = (bytes, ++_writes);

    public IEnumerable<FolderEntry> List(string folder)
    {
        string prefix = folder.EndsWith('/') ? folder : folder + '/';
        return _files.Keys
            .Where(path => path.StartsWith(prefix, StringComparison.Ordinal))
            .Select(path => path[prefix.Length..].Split('/'))
            .Select(names => new FolderEntry(names[0], IsFolder: names.Length > 1))
            .Distinct();
    }

    public FileStatus? Stat(string path)
    {
        if (_files.TryGetValue(path, out (byte[] Bytes, long Version) file))
        {
            return new(FileKind.File, file.Bytes.Length, DateTime.UnixEpoch, file.Version);
        }

        return List(path).Any() ? new(FileKind.Folder, 0, DateTime.UnixEpoch) : null;
    }

    public IRangeReader Open(string path)
    {
        if (!_files.TryGetValue(path, out (byte[] Bytes, long Version) file))
        {
            throw new FileNotFoundException(path);
        }

        Interlocked.Increment(ref _openFiles);
        return new Reader(this, file.Bytes);
    }

    private sealed class Reader(MemoryStorage storage, byte[] content) : IRangeReader
    {
        private bool _isClosed;

        public long Length => content.Length;

        public int Read(Span<byte> bytes, long offset)
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            ReadOnlySpan<byte> rest = content.AsSpan((int)Math.Min(offset, content.Length));
            int read = Math.Min(Math.Min(rest.Length, bytes.Length), MaxBytesPerRead);
            rest[..read].CopyTo(bytes);
            return read;
        }

        public void Dispose()
        {
            if (!_isClosed)
            {
                _isClosed = true;
                Interlocked.Decrement(ref storage._openFiles);
            }
        }
    }
}
