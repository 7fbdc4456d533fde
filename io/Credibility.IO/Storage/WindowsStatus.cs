using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Credibility.IO.Storage;

/// <summary>What Windows knows of a file and .NET does not tell. Only for Windows.</summary>
internal static unsafe partial class WindowsStatus
{
    private const string Kernel = "kernel32.dll";
    private const string LongPath = @"\\?\", LongSharePath = @"\\?\UNC\", SharePath = @"\\";
    private const uint ReadAttributes = 0x80, WriteData = 0x4000_0000;
    private const uint FoldersToo = 0x0200_0000;
    private const int BasicTimes = 0;
    private const int LongestName = 260, LongestRoot = 1024;
    private const nint NotFound = -1;

    /// <summary>What the hard links to one file share. Null if it has one name.</summary>
    public static string? SharedNode(string path)
    {
        using SafeFileHandle file = Open(path, ReadAttributes);
        if (file.IsInvalid || GetFileInformationByHandle(file, out Identity identity) == 0)
        {
            return null;
        }

        // File systems without such numbers give all zeros or all ones.
        return identity.Links > 1 && identity.Node is not (0 or -1) ? $"{identity.Volume}:{identity.Node}" : null;
    }

    /// <summary>When anything was last done to the file, in ticks. 0 if its file system does not record that.</summary>
    public static long ChangeTime(string path)
    {
        using SafeFileHandle file = Open(path, ReadAttributes);
        return !file.IsInvalid && GetFileInformationByHandleEx(file, BasicTimes, out Times times, sizeof(Times)) != 0
            ? times.Changed
            : 0;
    }

    /// <summary>The last name of a full path as its folder spells it: in that case, and never as a short name.</summary>
    public static string? StoredName(string path)
    {
        if (Path.GetFileName(path.AsSpan()).ContainsAny("*?<>\""))
        {
            return null;
        }

        nint search = FindFirstFileW(Long(path), out Entry entry);
        if (search == NotFound)
        {
            return null;
        }

        _ = FindClose(search);
        return new string((char*)entry.Name);
    }

    /// <summary>The folder or share that a drive's letter stands for.</summary>
    public static string RealRoot(string root)
    {
        using SafeFileHandle folder = Open(root, ReadAttributes);
        char* letters = stackalloc char[LongestRoot];
        int length = folder.IsInvalid ? 0 : GetFinalPathNameByHandleW(folder, letters, LongestRoot, 0);
        if (length is 0 or >= LongestRoot)
        {
            return root;
        }

        string real = new(letters, 0, length);
        return real.StartsWith(LongSharePath, StringComparison.Ordinal)
            ? Path.TrimEndingDirectorySeparator(SharePath + real[LongSharePath.Length..])
            : char.ToUpperInvariant(real[LongPath.Length]) + real[(LongPath.Length + 1)..];
    }

    /// <summary>Forces a folder's list of names to the disk, where its file system and permissions allow that.</summary>
    public static void TryForceFolder(string path)
    {
        using SafeFileHandle folder = Open(path, WriteData);
        if (!folder.IsInvalid)
        {
            _ = FlushFileBuffers(folder);
        }
    }

    private static SafeFileHandle Open(string path, uint access) =>
        CreateFileW(Long(path), access, FileShare.ReadWrite | FileShare.Delete, 0, FileMode.Open, FoldersToo, 0);

    /// <summary>The form that may exceed 260 characters.</summary>
    private static string Long(string path) => Path.GetFullPath(path) switch
    {
        ['\\', '\\', '?' or '.', '\\', ..] and var device => device,
        ['\\', '\\', .. var share] => LongSharePath + share,
        var full => LongPath + full,
    };

    [LibraryImport(Kernel, StringMarshalling = StringMarshalling.Utf16)]
    private static partial SafeFileHandle CreateFileW(
        string path, uint access, FileShare share, nint security, FileMode mode, uint flags, nint template);

    [LibraryImport(Kernel)]
    private static partial int GetFileInformationByHandle(SafeFileHandle file, out Identity identity);

    [LibraryImport(Kernel)]
    private static partial int GetFileInformationByHandleEx(SafeFileHandle file, int kind, out Times times, int bytes);

    [LibraryImport(Kernel)]
    private static partial int GetFinalPathNameByHandleW(SafeFileHandle file, char* path, int capacity, uint flags);

    [LibraryImport(Kernel)]
    private static partial int FlushFileBuffers(SafeFileHandle file);

    [LibraryImport(Kernel, StringMarshalling = StringMarshalling.Utf16)]
    private static partial nint FindFirstFileW(string path, out Entry entry);

    [LibraryImport(Kernel)]
    private static partial int FindClose(nint search);

    /// <summary><c>FILE_BASIC_INFO</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 40)]
    private struct Times
    {
        [FieldOffset(24)]
        public long Changed;
    }

    /// <summary><c>BY_HANDLE_FILE_INFORMATION</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 56)]
    private struct Identity
    {
        [FieldOffset(28)]
        public uint Volume;

        [FieldOffset(40)]
        public uint Links;

        [FieldOffset(44)]
        public long Node;
    }

    /// <summary><c>WIN32_FIND_DATAW</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 592)]
    private struct Entry
    {
        [FieldOffset(44)]
        public fixed ushort Name[LongestName];
    }
}
