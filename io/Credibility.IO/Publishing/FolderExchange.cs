using System.Runtime.InteropServices;

namespace Credibility.IO.Publishing;

/// <summary>Swaps two folders in one step, which .NET has no call for.</summary>
internal static partial class FolderExchange
{
    private const int CurrentFolder = -100;
    private const uint RenameExchange = 2;

    /// <summary>False, with nothing changed, if the system or the file system cannot do it.</summary>
    public static bool Try(string first, string second)
    {
        try
        {
            return OperatingSystem.IsLinux() && RenameAt2(CurrentFolder, first, CurrentFolder, second, RenameExchange) == 0;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "renameat2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RenameAt2(int oldFolder, string oldPath, int newFolder, string newPath, uint flags);
}
