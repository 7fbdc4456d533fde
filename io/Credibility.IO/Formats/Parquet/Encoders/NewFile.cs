namespace Credibility.IO.Formats.Parquet.Encoders;

internal static class NewFile
{
    /// <summary>Unbuffered, so that disposing after a failure has nothing to flush and cannot fail again.</summary>
    public static FileStream Create(string path)
    {
        // FileMode.Create truncates even a new file, and ext4 then starts writing it to disk when it is closed, which is slow.
        FileMode mode = File.Exists(path) ? FileMode.Create : FileMode.CreateNew;
        return new FileStream(path, mode, FileAccess.Write, FileShare.Read, bufferSize: 0);
    }
}
