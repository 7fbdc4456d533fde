using System.IO.Enumeration;
using Microsoft.Win32.SafeHandles;

namespace Credibility.IO.Storage;

/// <summary>The machine's own file system.</summary>
internal sealed class LocalStorage : IStorage
{
    private const FileAttributes Absent = (FileAttributes)(-1);

    private static readonly EnumerationOptions s_everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    public static LocalStorage Instance { get; } = new();

    public IEnumerable<FolderEntry> List(string folder) => new FileSystemEnumerable<FolderEntry>(
        folder, (ref FileSystemEntry entry) => new(entry.FileName.ToString(), entry.IsDirectory), s_everything);

    public FileStatus? Stat(string path)
    {
        if (!Path.Exists(path))
        {
            return null;
        }

        var file = new FileInfo(path);
        if (file.Attributes != Absent && file.Attributes.HasFlag(FileAttributes.ReparsePoint))
        {
            if (RealPath.Of(path) is not { } target || !Path.Exists(target))
            {
                return new(FileKind.BrokenLink, 0, file.LastWriteTimeUtc);
            }

            file = new FileInfo(target);
        }

        if (file.Exists)
        {
            return new(FileKind.File, file.Length, file.LastWriteTimeUtc, ChangeTime(file.FullName));
        }

        return file.Attributes == Absent ? null : new(FileKind.Folder, 0, file.LastWriteTimeUtc);
    }

    public IRangeReader Open(string path)
    {
        try
        {
            return new LocalFile(File.OpenHandle(path));
        }
        catch (IOException error) when (HeldFiles.IsCauseOf(error))
        {
            throw new IOException(HeldFiles.Describe(path), error);
        }
    }

    public bool Has(string path) => new FileInfo(path).Attributes != Absent;

    public string? Resolve(string path) => RealPath.Of(path);

    public string? SharedNode(string path) =>
        OperatingSystem.IsWindows() ? WindowsStatus.SharedNode(path) : LinuxStatus.SharedNode(path);

    public int? WriterOf(string path) => OpenFiles.WriterOf(path);

    private static long ChangeTime(string path) =>
        OperatingSystem.IsWindows() ? WindowsStatus.ChangeTime(path) : LinuxStatus.ChangeTime(path);

    private sealed class LocalFile(SafeFileHandle handle) : IRangeReader
    {
        public long Length => RandomAccess.GetLength(handle);

        public int Read(Span<byte> bytes, long offset) => RandomAccess.Read(handle, bytes, offset);

        public void Dispose() => handle.Dispose();
    }
}
