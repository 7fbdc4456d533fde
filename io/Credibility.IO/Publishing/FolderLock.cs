using System.Runtime.InteropServices;
using Credibility.IO.Storage;

namespace Credibility.IO.Publishing;

/// <summary>
/// Keeps other runs away from a folder. The operating system holds the lock, so it ends with the process. Its file
/// lies beside the folder, which can therefore be absent or be replaced.
/// </summary>
internal sealed partial class FolderLock : IDisposable
{
    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnBsd = 35;
    private const int SharingViolationOnWindows = unchecked((int)0x80070020);
    private const int ExclusiveAtOnce = 2 | 4;

    private readonly FileStream _file;

    private FolderLock(string folder)
    {
        Folder = folder;
        ExistingAbove = Disk.ExistingAbove(folder);
        Directory.CreateDirectory(Path.GetDirectoryName(folder)!);
        _file = Open(Sibling("lock"));

        // .NET passes over every failure to lock but a rival's, and can be set not to lock at all.
        if (OperatingSystem.IsWindows() || Lock((int)_file.SafeFileHandle.DangerousGetHandle(), ExclusiveAtOnce) == 0)
        {
            return;
        }

        int error = Marshal.GetLastPInvokeError();
        WhyNotHeld = Marshal.GetPInvokeErrorMessage(error);
        if (error == (OperatingSystem.IsLinux() ? WouldBlockOnLinux : WouldBlockOnBsd))
        {
            // Closing the file would delete it from under its holder.
            _file.SafeFileHandle.SetHandleAsInvalid();
            throw new IOException(WhyNotHeld, error);
        }
    }

    /// <summary>The system's words, if its file system has no locks. Other runs are then not kept away.</summary>
    public string? WhyNotHeld { get; }

    /// <summary>The nearest folder above that was there before the lock was taken.</summary>
    public string? ExistingAbove { get; }

    /// <summary>The folder's full path, with links followed.</summary>
    public string Folder { get; }

    /// <summary>Locks the folder, and creates its parents if they are missing.</summary>
    /// <exception cref="DestinationException">Another run has the lock, or nothing can be written beside the folder.</exception>
    public static FolderLock Take(string folder)
    {
        string? real = folder.Length > 0 ? RealPath.Of(folder) : null;
        if (real is null || Path.GetDirectoryName(real) is not { } parent)
        {
            throw new DestinationException($"'{folder}' cannot be used as a folder to write to. Name another.");
        }

        try
        {
            return new FolderLock(real);
        }
        catch (IOException error) when (error.HResult is WouldBlockOnLinux or WouldBlockOnBsd or SharingViolationOnWindows)
        {
            throw new DestinationException($"Another run is writing to {folder}. Wait for it to end, or name another folder.");
        }
        catch (Exception error) when (error is UnauthorizedAccessException || (error is IOException && HasFileAbove(real)))
        {
            throw new DestinationException(
                $"{folder} cannot be written: {parent} is not a folder that you can write to. Name another.");
        }
    }

    /// <summary>A hidden path beside the folder, which only the holder of the lock may use.</summary>
    public string Sibling(string purpose) => Sibling(Folder, purpose);

    public static string Sibling(string folder, string purpose) =>
        Path.Join(Path.GetDirectoryName(folder), $".{Path.GetFileName(folder)}.credibility-{purpose}");

    public void Dispose() => _file.Dispose();

    private static FileStream Open(string path)
    {
        try
        {
            return OpenFor(FileAccess.Write);
        }
        catch (UnauthorizedAccessException) when (File.Exists(path))
        {
            // It is another user's, whose run may have been killed.
            return OpenFor(FileAccess.Read);
        }

        // With these options .NET checks that the file which it locked is still the one at the path.
        FileStream OpenFor(FileAccess access) =>
            new(path, FileMode.OpenOrCreate, access, FileShare.None, 0, FileOptions.DeleteOnClose);
    }

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Lock(int file, int operation);

    private static bool HasFileAbove(string path) =>
        Path.GetDirectoryName(path) is { } parent && (File.Exists(parent) || HasFileAbove(parent));
}
