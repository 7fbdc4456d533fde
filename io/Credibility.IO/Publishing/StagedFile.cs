using Credibility.IO.Storage;

namespace Credibility.IO.Publishing;

/// <summary>A single file that appears whole or not at all, even after a power cut.</summary>
internal static class StagedFile
{
    /// <param name="destination">The file to create or replace. Missing folders above it are made.</param>
    /// <param name="activity">Starts the temporary file's name.</param>
    /// <param name="write">Writes the file at the path that it is given.</param>
    public static void Write(string destination, string activity, Action<string> write)
    {
        string full = Path.GetFullPath(destination);
        string? existing = Disk.ExistingAbove(full);
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(full)!).FullName;

        // The dot keeps what a killed run leaves behind out of a scan of this folder.
        string temporary = Path.Join(folder, $".{activity}-{Path.GetRandomFileName()}");
        try
        {
            using (WriteBehind.OfFile(temporary))
            {
                write(temporary);
            }

            Disk.Force(temporary);
            HeldFiles.Rename(full, () => File.Move(temporary, full, overwrite: true));
            Disk.ForceName(full, existing);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}
