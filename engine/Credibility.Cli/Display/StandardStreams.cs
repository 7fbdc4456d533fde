using System.Runtime.InteropServices;

namespace Credibility.Cli.Display;

/// <summary>
/// Standard output and error, which a daemon may have closed. The next file to be opened would then take the closed one's
/// number, and receive the messages.
/// </summary>
internal static partial class StandardStreams
{
    private const int GetFlags = 1;
    private const int ReadAndWrite = 2;

    /// <summary>Call it before any file is opened.</summary>
    public static (Stream Out, Stream Error) Open()
    {
        _ = IsInherited(0);
        bool hasOut = IsInherited(1);
        bool hasError = IsInherited(2);
        Stream output = hasOut ? Console.OpenStandardOutput() : Stream.Null;
        Stream error = hasError ? Console.OpenStandardError() : Stream.Null;
        return (output, error);
    }

    /// <summary>Fills a closed descriptor. The system gives out the lowest free number, so they must be asked in order.</summary>
    private static bool IsInherited(int descriptor)
    {
        if (OperatingSystem.IsWindows())
        {
            return true;
        }

        int flags = Control(descriptor, GetFlags);
        if (flags < 0)
        {
            _ = OpenFile("/dev/null", ReadAndWrite);
        }

        // One that is marked close-on-exec cannot have been inherited: the runtime has taken the number for itself.
        return flags == 0;
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenFile(string path, int flags);
}
