using System.Runtime.InteropServices;

namespace Credibility.IO.Publishing;

/// <summary>Gives files that will never change a second name, or a copy where the file system cannot.</summary>
internal static partial class FileLinks
{
    /// <summary>Every file beneath one folder, at the same place beneath another.</summary>
    public static void ShareAll(string source, string destination, CancellationToken cancellation)
    {
        foreach (string file in Directory.EnumerateFiles(source, "*", SearchOption.AllDirectories))
        {
            cancellation.ThrowIfCancellationRequested();
            Share(file, Path.Join(destination, Path.GetRelativePath(source, file)));
        }
    }

    public static void Share(string file, string shared)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(shared)!);
        if (!OperatingSystem.IsLinux() || Link(file, shared) != 0)
        {
            Copy(file, shared);
        }
    }

    private static void Copy(string file, string copy)
    {
        try
        {
            File.Copy(file, copy);
        }
        catch (IOException error) when (WriteErrors.IsDiskFull(error) || WriteErrors.IsOverQuota(error))
        {
            // Unlike a write, a copy does not say where it failed.
            throw new IOException($"{error.Message} : '{copy}'", error.HResult);
        }
    }

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string existing, string added);
}
