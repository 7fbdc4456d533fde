namespace Credibility.IO.Publishing;

/// <summary>The hidden folders that runs leave beside a destination: replaced results, and the work of killed runs.</summary>
internal static class Leftovers
{
    /// <summary>A run that has no lock cannot be seen to be alive, so its folders are left for this long.</summary>
    private static readonly TimeSpan s_longestRun = TimeSpan.FromDays(7);

    /// <summary>Ends a name that no other run has.</summary>
    public static string NewMark() => $"-{Guid.NewGuid():N}"[..13];

    /// <summary>Deletes a folder. One that will not go, as when it is another user's, is moved out of the way.</summary>
    public static void Remove(string folder, FolderLock beside)
    {
        if (!TryDelete(folder))
        {
            Try(() => Directory.Move(folder, beside.Sibling("stale" + NewMark())));
        }
    }

    /// <summary>Puts the previous contents back, if a run was killed between its two renames.</summary>
    public static void Restore(FolderLock beside)
    {
        if (!Path.Exists(beside.Folder) && Marked(beside, "old").MaxBy(Directory.GetLastWriteTimeUtc) is { } whole)
        {
            Directory.Move(whole, beside.Folder);
        }
    }

    /// <summary>Deletes what earlier runs could not, and what runs without a lock left long ago.</summary>
    /// <returns>The folders that still will not go.</returns>
    public static string[] Sweep(FolderLock beside)
    {
        foreach (string folder in Marked(beside, "new").Concat(Marked(beside, "old")))
        {
            if (DateTime.UtcNow - Directory.GetLastWriteTimeUtc(folder) > s_longestRun)
            {
                // Renamed first, so that a half-deleted folder is never restored.
                Try(() => Directory.Move(folder, beside.Sibling("stale" + NewMark())));
            }
        }

        return Array.FindAll(Marked(beside, "stale"), folder => !TryDelete(folder));
    }

    private static string[] Marked(FolderLock beside, string purpose)
    {
        string start = beside.Sibling(purpose + "-");
        string[] hidden = [];
        Try(() => hidden = Directory.GetDirectories(Path.GetDirectoryName(start)!, $".*.credibility-{purpose}-*"));
        return Array.FindAll(
            hidden, folder => folder.StartsWith(start, StringComparison.Ordinal) && !folder.AsSpan(start.Length).Contains('.'));
    }

    private static bool TryDelete(string folder)
    {
        if (Directory.Exists(folder))
        {
            Try(() => Directory.Delete(folder, recursive: true));
        }

        return !Directory.Exists(folder);
    }

    private static void Try(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Tidying up never stops a run. What stays is reported, and tried again by the next.
        }
    }
}
