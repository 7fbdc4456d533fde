using Credibility.IO.Storage;

namespace Credibility.IO.Publishing;

/// <summary>A folder that is written out of sight, and then takes the place of its destination whole or not at all.</summary>
internal sealed class StagedFolder : IStagedOutput
{
    private readonly FolderLock _lock;
    private readonly string _destinationAsNamed;
    private readonly IReadOnlyList<string> _inputFiles;
    private readonly Func<string, string?> _findForeign;
    private readonly bool _syncs;

    // Empty under a lock. Without one, each run has hidden folders of its own, so that two can never mix their files.
    private string _mark;
    private WriteBehind? _writeBehind;
    private bool _disposed;

    private StagedFolder(string destination, IReadOnlyList<string> inputFiles, Func<string, string?> findForeign, bool syncs)
    {
        _lock = FolderLock.Take(destination);
        _destinationAsNamed = destination;
        _inputFiles = inputFiles;
        _findForeign = findForeign;
        _syncs = syncs;
        _mark = WhyNotLocked is null ? "" : Leftovers.NewMark();
    }

    /// <summary>The folder to write into.</summary>
    public string Path => _lock.Sibling("new" + _mark);

    /// <summary>The destination, as it was named.</summary>
    public string Name => _destinationAsNamed;

    /// <inheritdoc cref="FolderLock.WhyNotHeld"/>
    public string? WhyNotLocked => _lock.WhyNotHeld;

    /// <summary>What earlier runs left beside the destination, and this one could not delete.</summary>
    public IReadOnlyList<string> Undeletable { get; private set; } = [];

    private string Destination => _lock.Folder;

    /// <summary>Where the previous contents wait between two renames. Whatever has this name is whole.</summary>
    private string SetAside => _lock.Sibling("old" + _mark);

    /// <summary>Locks the destination, clears up after a run that was killed, and makes an empty folder to write into.</summary>
    /// <param name="destination">The folder to create or replace. A link stays, and its target is replaced.</param>
    /// <param name="inputFiles">Files that must not be lost with the destination's previous contents.</param>
    /// <param name="findForeign">Names something in an existing folder that the tool did not write, or returns null.</param>
    /// <param name="syncs">Whether the folder is forced to the disk before it takes the destination's place.</param>
    /// <exception cref="DestinationException">The destination is in use, or replacing it would lose something.</exception>
    public static StagedFolder Begin(
        string destination, IReadOnlyList<string> inputFiles, Func<string, string?> findForeign, bool syncs = true)
    {
        var staged = new StagedFolder(destination, inputFiles, findForeign, syncs);
        try
        {
            staged.MakeRoom();
            staged.CheckDestination();
            Directory.CreateDirectory(staged.Path);
            FolderAccess.Prepare(staged.Path, like: staged.Destination);
            staged._writeBehind = syncs ? WriteBehind.OfFolder(staged.Path) : null;
            return staged;
        }
        catch
        {
            staged.Dispose();
            throw;
        }
    }

    /// <summary>The same beside a file, for the work that leads to it. Such a folder is never published.</summary>
    public static StagedFolder Beside(string file)
    {
        var staged = new StagedFolder(file, [], _ => null, syncs: false);
        try
        {
            staged.MakeRoom();
            Directory.CreateDirectory(staged.Path);
            return staged;
        }
        catch
        {
            staged.Dispose();
            throw;
        }
    }

    /// <summary>Deletes what was written so far.</summary>
    public void Clear()
    {
        foreach (FileSystemInfo entry in new DirectoryInfo(Path).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo folder)
            {
                folder.Delete(recursive: true);
            }
            else
            {
                entry.Delete();
            }
        }
    }

    /// <summary>Puts what was written in the destination's place, deletes the previous contents, and unlocks it.</summary>
    /// <exception cref="DestinationException">Something that must not be lost has appeared in the destination.</exception>
    public void Publish() => Publish(FolderExchange.Try);

    /// <summary>The same with a given way to swap two folders, which returns false where the file system has none.</summary>
    public void Publish(Func<string, string, bool> tryExchange)
    {
        Complete(CancellationToken.None);
        CheckDestination();
        Swap(tryExchange);
        Dispose();
    }

    /// <summary>
    /// Publishes results and then their state, either of which may be absent. Neither is replaced if the other would be refused,
    /// and once the first is in place a cancellation comes too late.
    /// </summary>
    public static void Publish(IStagedOutput? results, StagedFolder? state, CancellationToken cancellation)
    {
        state?.Complete(cancellation);
        results?.Prepare(cancellation);
        state?.CheckDestination();
        cancellation.ThrowIfCancellationRequested();
        results?.Commit(cancellation);
        try
        {
            state?.Swap(FolderExchange.Try);
        }
        catch (Exception error) when (results is not null && error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"The new results are in {results.Name}, but {state!._destinationAsNamed} could "
                + $"not be replaced and is as it was. Run again once this is mended: {error.Message}", error);
        }

        results?.Dispose();
        state?.Dispose();
    }

    void IStagedOutput.Prepare(CancellationToken cancellation)
    {
        Complete(cancellation);
        CheckDestination();
    }

    void IStagedOutput.Commit(CancellationToken cancellation) => Swap(FolderExchange.Try);

    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        _writeBehind?.Dispose();
        try
        {
            ClearUp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The run's outcome stands. The next run tries again, and reports what it cannot remove.
        }
        finally
        {
            _lock.Dispose();
        }
    }

    /// <summary>Makes the folder fit to be seen, and safe from a power cut.</summary>
    private void Complete(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        _writeBehind?.Dispose();
        if (HeldFiles.Find(Path) is { } held)
        {
            throw new IOException(HeldFiles.Describe(held));
        }

        FolderAccess.Complete(Path, like: Destination);
        if (_syncs)
        {
            Disk.ForceTree(Path, cancellation);
        }
    }

    /// <summary>The previous contents are deleted only once the swap is on the disk. If that fails, they come back.</summary>
    private void Swap(Func<string, string, bool> tryExchange)
    {
        bool exchanged = Directory.Exists(Destination) && tryExchange(Path, Destination);
        if (!exchanged)
        {
            if (Directory.Exists(Destination))
            {
                Move(Destination, SetAside);
            }

            Move(Path, Destination);
        }

        try
        {
            if (_syncs)
            {
                Disk.ForceName(Destination, _lock.ExistingAbove);
            }
        }
        catch (IOException)
        {
            if (exchanged)
            {
                _ = tryExchange(Path, Destination);
            }
            else
            {
                // Clearing up then restores what was set aside.
                Move(Destination, Path);
            }

            throw;
        }
    }

    private static void Move(string from, string to) => HeldFiles.Rename(from, () => Directory.Move(from, to));

    private void ClearUp()
    {
        if (Directory.Exists(SetAside) && !System.IO.Path.Exists(Destination))
        {
            Move(SetAside, Destination);
        }

        Leftovers.Remove(Path, _lock);
        if (Directory.Exists(SetAside) && !Directory.Exists(Path))
        {
            // Renamed first, so that a half-deleted folder is never restored.
            Directory.Move(SetAside, Path);
            Leftovers.Remove(Path, _lock);
        }
    }

    private void MakeRoom()
    {
        ClearUp();
        Leftovers.Restore(_lock);
        Undeletable = Leftovers.Sweep(_lock);
        if (Directory.Exists(Path))
        {
            // In a folder such as /tmp, another user's leftover cannot even be renamed.
            Undeletable = [.. Undeletable, Path];
            _mark = Leftovers.NewMark();
        }
    }

    private void CheckDestination()
    {
        if (File.Exists(Destination))
        {
            throw Refusal("is a file. Name a folder");
        }

        if (!Directory.Exists(Destination))
        {
            return;
        }

        if (_inputFiles.FirstOrDefault(Holds) is { } input)
        {
            throw Refusal($"holds the input {input}, which the results would replace. Name a folder apart from the input");
        }

        if (Directory.EnumerateFileSystemEntries(Destination).Any() && _findForeign(Destination) is { } foreign)
        {
            throw Refusal($"holds {foreign}, which this tool did not write and would delete. Move it, or name another folder");
        }

        if (!OperatingSystem.IsWindows() && !File.GetUnixFileMode(Destination).HasFlag(UnixFileMode.UserWrite))
        {
            throw Refusal("is read-only. Make it writable, or name another folder");
        }

        if (RealPath.Of(".") == Destination)
        {
            throw Refusal("is the current folder, which cannot be replaced while it is in use. Name a folder inside it");
        }

        if (Environment.GetLogicalDrives().Contains(Destination))
        {
            throw Refusal("is a mount point, which cannot be replaced. Name a folder inside it");
        }

        if (HeldFiles.Find(Destination) is { } held)
        {
            throw new DestinationException(HeldFiles.Describe(held));
        }
    }

    private bool Holds(string file) => RealPath.Of(file) is { } real && RealPath.IsWithin(real, Destination);

    private DestinationException Refusal(string reason) => new($"{_destinationAsNamed} {reason}.");
}
