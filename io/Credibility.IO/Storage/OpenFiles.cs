namespace Credibility.IO.Storage;

/// <summary>Finds a process that is writing to a file. Only Linux tells, and only of processes that the user may see.</summary>
internal static class OpenFiles
{
    private const string Processes = "/proc";

    /// <summary>A file's time comes from a clock that may lag by this much.</summary>
    private static readonly TimeSpan s_tick = TimeSpan.FromMilliseconds(20);

    /// <summary>No export pauses for so long, so older files cost no search.</summary>
    private static readonly TimeSpan s_longestPause = TimeSpan.FromDays(1);

    private static readonly Lock s_lock = new();
    private static ILookup<string?, (int Process, string Link)>? s_byFile;
    private static DateTime s_listedAt;

    public static int? WriterOf(string path)
    {
        string file = RealPath.Of(path) ?? path;
        DateTime written = File.GetLastWriteTimeUtc(file);
        if (!OperatingSystem.IsLinux() || DateTime.UtcNow - written > s_longestPause)
        {
            return null;
        }

        foreach ((int process, string link) in ListedAfter(written + s_tick)[file])
        {
            if (TargetOf(link) == file && IsForWriting(link))
            {
                return process;
            }
        }

        return null;
    }

    /// <summary>One list serves every file that was last written before it was made.</summary>
    private static ILookup<string?, (int Process, string Link)> ListedAfter(DateTime time)
    {
        lock (s_lock)
        {
            if (s_byFile is null || s_listedAt < time)
            {
                s_listedAt = DateTime.UtcNow;
                s_byFile = Descriptors().ToLookup(open => TargetOf(open.Link));
            }

            return s_byFile;
        }
    }

    private static IEnumerable<(int Process, string Link)> Descriptors()
    {
        foreach (string folder in EntriesOf(Processes))
        {
            if (int.TryParse(Path.GetFileName(folder), out int process))
            {
                foreach (string link in EntriesOf(Path.Join(folder, "fd")))
                {
                    yield return (process, link);
                }
            }
        }
    }

    private static string[] EntriesOf(string folder) => UnlessGone(() => Directory.GetFileSystemEntries(folder)) ?? [];

    private static string? TargetOf(string link) => UnlessGone(() => new FileInfo(link).LinkTarget);

    /// <summary>The flags are in octal, and their two lowest bits are 0 for a file that is only read.</summary>
    private static bool IsForWriting(string link)
    {
        string[] facts = UnlessGone(() => File.ReadAllLines(link.Replace("/fd/", "/fdinfo/"))) ?? [];
        return Array.Exists(facts, line => line.StartsWith("flags:", StringComparison.Ordinal) && (line[^1] & 3) != 0);
    }

    /// <summary>A process may end at any moment, or be another user's.</summary>
    private static T? UnlessGone<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
