using System.Runtime.InteropServices;
using Credibility.IO.Storage;
using Microsoft.Win32.SafeHandles;

namespace Credibility.IO.Publishing;

/// <summary>Forces what was written out of memory, so that it outlives a power cut. .NET cannot do so for a folder.</summary>
internal static partial class Disk
{
    private const int Interrupted = 4;
    private const int Denied = 13;
    private const int Invalid = 22;
    private const int ReadOnlyFileSystem = 30;
    private const int CloseOnExecOnLinux = 0x80000;
    private const int FullSyncOnMac = 51;
    private const uint StartWriting = 2;

    /// <summary>Hidden entries too, and never through a link.</summary>
    public static EnumerationOptions WholeTree { get; } =
        new() { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint, IgnoreInaccessible = false };

    /// <summary>A folder with all that is beneath it.</summary>
    /// <exception cref="IOException">The disk did not take something.</exception>
    public static void ForceTree(string folder, CancellationToken cancellation = default)
    {
        // With every file under way first, one commit of the file system's journal serves them all.
        string[] files = Directory.GetFiles(folder, "*", WholeTree);
        Array.ForEach(files, StartWriteBack);
        foreach (string path in files.Concat(Directory.GetDirectories(folder, "*", WholeTree)).Append(folder))
        {
            cancellation.ThrowIfCancellationRequested();
            Force(path);
        }
    }

    /// <summary>The name of a file or folder, which is kept by the folders above it.</summary>
    /// <param name="path">A full path.</param>
    /// <param name="highest">The last folder to force: the nearest that is not new. Null for all.</param>
    public static void ForceName(string path, string? highest)
    {
        for (string? folder = Path.GetDirectoryName(path); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            Force(folder);
            if (folder == highest)
            {
                break;
            }
        }
    }

    /// <summary>The nearest folder above a full path that exists.</summary>
    public static string? ExistingAbove(string path)
    {
        string? parent = Path.GetDirectoryName(path);
        return parent is null || Directory.Exists(parent) ? parent : ExistingAbove(parent);
    }

    /// <summary>A file's contents, or a folder's list of names. A file system that has no way to do it is no error.</summary>
    /// <exception cref="IOException">The disk did not take it.</exception>
    public static void Force(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            ForceOnWindows(path);
            return;
        }

        int error = Sync(path);
        while (error == Interrupted)
        {
            error = Sync(path);
        }

        // A folder that may be written but not read, such as a drop box, cannot be opened.
        bool cannotBeAsked = IsUnsupported(error) || (error is Denied or ReadOnlyFileSystem && Directory.Exists(path));
        if (error != 0 && !cannotBeAsked)
        {
            throw new IOException(
                $"'{path}' could not be forced to the disk: {Marshal.GetPInvokeErrorMessage(error)}. "
                + "Check the disk, and run again.",
                error);
        }
    }

    /// <summary>Sets the disk to work on a file without waiting. Any failure is left for <see cref="Force"/> to report.</summary>
    public static void StartWriteBack(string path)
    {
        if (OperatingSystem.IsLinux() && OpenToRead(path) is >= 0 and int file)
        {
            _ = SyncFileRange(file, 0, 0, StartWriting);
            _ = Close(file);
        }
    }

    // EINVAL, ENOSYS and ENOTSUP.
    private static bool IsUnsupported(int error) =>
        OperatingSystem.IsLinux() ? error is Invalid or 38 or 95 : error is Invalid or 78 or 45;

    /// <returns>The system's number for the error, or 0.</returns>
    private static int Sync(string path)
    {
        int file = OpenToRead(path);
        if (file < 0)
        {
            return Marshal.GetLastPInvokeError();
        }

        // On macOS, fsync stops at the drive's own cache.
        bool isDone = (OperatingSystem.IsMacOS() && Control(file, FullSyncOnMac) == 0) || FileSync(file) == 0;
        int error = isDone ? 0 : Marshal.GetLastPInvokeError();
        _ = Close(file);
        return error;
    }

    private static void ForceOnWindows(string path)
    {
        if (File.Exists(path))
        {
            using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            RandomAccess.FlushToDisk(file);
        }
        else
        {
            WindowsStatus.TryForceFolder(path);
        }
    }

    private static int OpenToRead(string path) => Open(path, OperatingSystem.IsLinux() ? CloseOnExecOnLinux : 0);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(int file);

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int file, int command);

    [LibraryImport("libc", EntryPoint = "sync_file_range")]
    private static partial int SyncFileRange(int file, long offset, long bytes, uint flags);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int file);
}
