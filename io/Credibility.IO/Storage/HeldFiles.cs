namespace Credibility.IO.Storage;

/// <summary>Windows will not replace a file that a program has open, nor rename a folder that holds one.</summary>
internal static class HeldFiles
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int AccessDenied = unchecked((int)0x80070005);

    // A virus scanner or an indexer opens each new file, and soon lets go.
    private const int Attempts = 30;
    private static readonly TimeSpan s_pause = TimeSpan.FromMilliseconds(100);

    public static bool IsCauseOf(Exception error) => error is IOException { HResult: SharingViolation };

    public static string Describe(string file) =>
        $"{file} is open in another program, such as Excel. Close it there, and run again.";

    /// <summary>The file itself, or one beneath the folder, that stays open for some seconds. Null on other systems.</summary>
    public static string? Find(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            return null;
        }

        string[] files = Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [path];
        return Array.Find(files, StaysOpen);
    }

    /// <summary>Renames something, and on Windows tries again while that is refused.</summary>
    /// <param name="replaced">The file or folder that users know, and may have open.</param>
    /// <param name="rename">Does it once.</param>
    public static void Rename(string replaced, Action rename)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error) when (OperatingSystem.IsWindows() && error.HResult is SharingViolation or AccessDenied)
            {
                if (attempt == Attempts)
                {
                    throw new IOException(WhyRefused(replaced), error);
                }

                Thread.Sleep(s_pause);
            }
        }
    }

    private static string WhyRefused(string path) => Find(path) is { } file
        ? Describe(file)
        : $"Windows would not let {path} be replaced. Close any window or prompt that is in it, "
            + "check that it is not read-only, and run again.";

    private static bool StaysOpen(string file)
    {
        for (int attempt = 1; attempt < Attempts; attempt++)
        {
            if (!IsOpen(file))
            {
                return false;
            }

            Thread.Sleep(s_pause);
        }

        return true;
    }

    private static bool IsOpen(string file)
    {
        try
        {
            File.OpenHandle(file, share: FileShare.None).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return IsCauseOf(error);
        }
    }
}
