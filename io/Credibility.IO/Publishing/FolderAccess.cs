using System.Runtime.InteropServices;
using Credibility.IO.Storage;

namespace Credibility.IO.Publishing;

/// <summary>
/// Gives a new folder the access of the one that it replaces, so that results which were private, or shared with a group,
/// stay so. Only root can give a file away, and others only to a group of their own: what the system refuses is left.
/// </summary>
internal static partial class FolderAccess
{
    private const uint Unchanged = uint.MaxValue;
    private const int MaxListBytes = 1 << 16;

    private static readonly string[] s_accessLists = ["system.posix_acl_access", "system.posix_acl_default"];

    /// <summary>For the empty folder, so that what is written there is never open to more people than before.</summary>
    public static void Prepare(string folder, string like)
    {
        if (OperatingSystem.IsWindows() || !Directory.Exists(like))
        {
            return;
        }

        if (LinuxStatus.OwnersOf(like) is { } owners)
        {
            _ = ChangeOwner(folder, Unchanged, owners.Group);
            CopyAccessLists(like, folder);
        }

        File.SetUnixFileMode(folder, File.GetUnixFileMode(like));
    }

    /// <summary>For the finished folder. Whoever could delete the old one's contents must be able to delete these.</summary>
    public static void Complete(string folder, string like)
    {
        if (OperatingSystem.IsWindows() || !Directory.Exists(like))
        {
            return;
        }

        UnixFileMode mode = File.GetUnixFileMode(folder);
        foreach (string subfolder in Directory.GetDirectories(folder, "*", Disk.WholeTree))
        {
            if (File.GetUnixFileMode(subfolder) != mode)
            {
                File.SetUnixFileMode(subfolder, mode);
            }
        }

        if (LinuxStatus.OwnersOf(like) is not { } owners)
        {
            return;
        }

        // From the inside out, so that the new owner cannot change a folder that is still being walked.
        string[] paths = [folder, .. Directory.GetFileSystemEntries(folder, "*", Disk.WholeTree)];
        foreach (string path in paths.OrderDescending(StringComparer.Ordinal))
        {
            if (LinuxStatus.OwnersOf(path) != owners && ChangeOwner(path, owners.User, owners.Group) != 0)
            {
                _ = ChangeOwner(path, Unchanged, owners.Group);
            }
        }
    }

    private static void CopyAccessLists(string source, string destination)
    {
        Span<byte> list = stackalloc byte[MaxListBytes];
        foreach (string name in s_accessLists)
        {
            if (GetAttribute(source, name, list, list.Length) is > 0 and nint bytes)
            {
                _ = SetAttribute(destination, name, list, bytes, 0);
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "lchown", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint user, uint group);

    [LibraryImport("libc", EntryPoint = "getxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint GetAttribute(string path, string name, Span<byte> value, nint room);

    [LibraryImport("libc", EntryPoint = "setxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetAttribute(string path, string name, ReadOnlySpan<byte> value, nint bytes, int flags);
}
