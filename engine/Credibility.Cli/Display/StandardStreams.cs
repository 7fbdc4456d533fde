using System.Runtime.InteropServices;
using System.Text;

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
    public static (StreamWriter Out, StreamWriter Error) Open()
    {
        if (OperatingSystem.IsWindows())
        {
            // A console then takes UTF-16 whatever its code page, which stays as the user had it.
            Console.OutputEncoding = Encoding.Unicode;
        }

        _ = IsInherited(0);
        bool hasOut = IsInherited(1);
        bool hasError = IsInherited(2);
        Stream output = hasOut ? Console.OpenStandardOutput() : Stream.Null;
        Stream error = hasError ? Console.OpenStandardError() : Stream.Null;
        return (Writer(output, () => Console.IsOutputRedirected), Writer(error, () => Console.IsErrorRedirected));
    }

    /// <summary>A file or a pipe gets the same bytes on every system.</summary>
    private static StreamWriter Writer(Stream stream, Func<bool> isRedirected)
    {
        // A workbook's cell may hold half a surrogate pair, on which a writer's own encoding would throw.
        Encoding lenient = OperatingSystem.IsWindows() && !isRedirected()
            ? new UnicodeEncoding(bigEndian: false, byteOrderMark: false, throwOnInvalidBytes: false)
            : new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: false);
        return new StreamWriter(stream, lenient) { NewLine = "\n" };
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
