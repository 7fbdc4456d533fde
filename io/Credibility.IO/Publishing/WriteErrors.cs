using System.Runtime.InteropServices;
using Credibility.IO.Storage;

namespace Credibility.IO.Publishing;

/// <summary>Recognises the ways in which a write runs out of room, for which .NET has no exceptions of their own.</summary>
internal static partial class WriteErrors
{
    private const int NoSpace = 28;
    private const int NoSpaceOnWindows = unchecked((int)0x80070070);
    private const int QuotaOnWindows = unchecked((int)0x8007050F);
    private const int QuotaOnLinux = 122;
    private const int QuotaOnBsd = 69;
    private const int FileSizeSignal = 25;
    private const nint IgnoreSignal = 1;

    /// <summary>Makes a write beyond <c>ulimit -f</c> fail, where SIGXFSZ would end the process without a word.</summary>
    public static void SurviveFileSizeLimit()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = Signal(FileSizeSignal, IgnoreSignal);
        }
    }

    public static bool IsDiskFull(Exception error) => error is IOException { HResult: NoSpace or NoSpaceOnWindows };

    public static bool IsOverQuota(Exception error) =>
        error is IOException
        && (error.HResult == QuotaOnWindows || error.HResult == (OperatingSystem.IsLinux() ? QuotaOnLinux : QuotaOnBsd));

    /// <summary>.NET reports EFBIG as a bad argument, and only the text tells it from a real one.</summary>
    public static bool IsFileTooLarge(Exception error) =>
        error is ArgumentOutOfRangeException && error.Message.Contains("too large for the file system", StringComparison.Ordinal);

    /// <summary>Whether the path that the error quotes is the folder, lies in it, or is one of its hidden siblings.</summary>
    public static bool Concerns(Exception error, string folder)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        string real = RealPath.Of(folder) ?? full;
        string[] starts = [full + Path.DirectorySeparatorChar, full + "'", FolderLock.Sibling(real, "")];
        return Array.Exists(starts, start => error.Message.Contains("'" + start, StringComparison.Ordinal));
    }

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint Signal(int signal, nint handler);
}
