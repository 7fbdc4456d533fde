namespace Credibility.IO.Storage;

/// <summary>A place that holds files: list, stat and read a range. Threads may share it.</summary>
/// <remarks>It fails with <see cref="IOException"/> or <see cref="UnauthorizedAccessException"/>.</remarks>
internal interface IStorage
{
    /// <summary>What lies directly in a folder, hidden names included, in any order.</summary>
    IEnumerable<FolderEntry> List(string folder);

    /// <summary>What the path leads to, through any links. Null if nothing can be seen there.</summary>
    FileStatus? Stat(string path);

    IRangeReader Open(string path);

    // The rest concerns a file system. The defaults suit a storage that has no links and shows only whole files.

    /// <summary>Whether anything has the path. It throws where a folder's permissions hide the answer.</summary>
    bool Has(string path) => Stat(path) is not null;

    /// <summary>The full path with every link followed, or null if the links go round in a circle.</summary>
    string? Resolve(string path) => path;

    /// <summary>What the hard links to one file share. Null if it is not known to have several names.</summary>
    string? SharedNode(string path) => null;

    /// <summary>A process that is known to have the file open for writing.</summary>
    int? WriterOf(string path) => null;
}

/// <summary>An open file, for one thread.</summary>
internal interface IRangeReader : IDisposable
{
    /// <exception cref="NotSupportedException">It is a pipe, which has no ranges.</exception>
    long Length { get; }

    /// <summary>Reads into the caller's memory, perhaps less than fits. Returns 0 at the end of the file.</summary>
    int Read(Span<byte> bytes, long offset);
}

internal readonly record struct FolderEntry(string Name, bool IsFolder);

internal enum FileKind
{
    File,
    Folder,
    BrokenLink,
}

/// <param name="Kind">What it is.</param>
/// <param name="Bytes">The length of a file.</param>
/// <param name="Modified">When it was last written, in UTC.</param>
/// <param name="Version">Changes whenever a file does, and no tool can set it. 0 where the storage has no such number.</param>
internal sealed record FileStatus(FileKind Kind, long Bytes, DateTime Modified, long Version = 0);
