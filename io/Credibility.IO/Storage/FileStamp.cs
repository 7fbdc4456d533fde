using System.Runtime.InteropServices;

namespace Credibility.IO.Storage;

/// <summary>What tells, without reading a file, that it is no longer the same.</summary>
/// <param name="Bytes">Its length, or -1 if it is gone.</param>
/// <param name="Modified">When it was last written, in ticks. Tools that copy files set this at will.</param>
/// <param name="Changed">When Linux last saw anything done to it, in nanoseconds, which no tool can set; elsewhere 0.</param>
internal sealed partial record FileStamp(long Bytes, long Modified, long Changed)
{
    private const int CurrentFolder = -100;
    private const uint WantChanged = 0x80;
    private const uint WantLinksAndNode = 0x104;
    private const int LinksWord = 2;
    private const int NodeWord = 4;
    private const int DeviceWord = 17;
    private const int StatusWords = 32;
    private const int ChangedWord = 12;

    /// <summary>The stamp of the file that a path leads to, through any links.</summary>
    public static FileStamp Of(string path)
    {
        var file = new FileInfo(RealPath.Of(path) ?? path);
        return file.Exists ? new(file.Length, file.LastWriteTimeUtc.Ticks, ChangeTime(file.FullName)) : new(-1, 0, 0);
    }

    /// <summary>What the hard links to one file share. Null if it has one name, or the system is not Linux.</summary>
    public static unsafe string? SharedNode(string path)
    {
        long* status = stackalloc long[StatusWords];
        return TryStatus(path, WantLinksAndNode, status) && (uint)status[LinksWord] > 1 && status[NodeWord] != 0
            ? $"{status[DeviceWord]}:{status[NodeWord]}"
            : null;
    }

    private static unsafe long ChangeTime(string path)
    {
        long* status = stackalloc long[StatusWords];
        return TryStatus(path, WantChanged, status) ? (status[ChangedWord] * 1_000_000_000) + (uint)status[ChangedWord + 1] : 0;
    }

    private static unsafe bool TryStatus(string path, uint wanted, long* status)
    {
        try
        {
            return OperatingSystem.IsLinux() && Statx(CurrentFolder, path, 0, wanted, status) == 0;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static unsafe partial int Statx(int folder, string path, int flags, uint wanted, long* status);
}
