namespace Credibility.IO.Storage;

/// <summary>What tells, without reading a file, that it is no longer the same.</summary>
/// <param name="Bytes">Its length, or -1 if it is gone.</param>
/// <param name="Modified">When it was last written, in ticks. Tools that copy files set this at will.</param>
/// <param name="Changed">Its <see cref="FileStatus.Version"/>.</param>
internal sealed record FileStamp(long Bytes, long Modified, long Changed)
{
    /// <summary>The stamp of the file that a path leads to, through any links.</summary>
    public static FileStamp Of(string path) =>
        Storages.Stat(path) is { Kind: FileKind.File } file ? new(file.Bytes, file.Modified.Ticks, file.Version) : new(-1, 0, 0);
}
