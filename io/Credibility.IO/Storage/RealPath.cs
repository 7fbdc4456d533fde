namespace Credibility.IO.Storage;

/// <summary>Paths without symbolic links, by which two names of one file are recognised.</summary>
internal static class RealPath
{
    private const int MaxLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The full path with every link followed, or null if the links go round in a circle. It need not exist.</summary>
    public static string? Of(string path)
    {
        int links = 0;
        return Follow("", Path.GetFullPath(path), ref links);
    }

    /// <summary>Whether one real path is the other, or lies below it.</summary>
    public static bool IsWithin(string path, string folder) =>
        path.StartsWith(folder, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase)
        && (path.Length == folder.Length || Path.EndsInDirectorySeparator(folder) || Separators.Contains(path[folder.Length]));

    /// <summary>The path's root, which is empty if it is relative, and the names below that.</summary>
    public static (string Root, string[] Names) Split(string path)
    {
        string root = Path.GetPathRoot(path) ?? "";
        return (root, path[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries));
    }

    private static string RealRoot(string root) => OperatingSystem.IsWindows() ? WindowsStatus.RealRoot(root) : root;

    /// <summary>Windows takes a name in any case, so real paths are equal only if each name is spelt as it is stored.</summary>
    private static string AsStored(string folder, string name)
    {
        string path = Path.Join(folder, name);
        return OperatingSystem.IsWindows() && WindowsStatus.StoredName(path) is { } stored ? Path.Join(folder, stored) : path;
    }

    private static string? Follow(string folder, string path, ref int links)
    {
        (string root, string[] names) = Split(path);
        string current = root.Length > 0 ? RealRoot(root) : folder;
        foreach (string name in names.Where(name => name != "."))
        {
            string next = name == ".." ? Path.GetDirectoryName(current) ?? current : AsStored(current, name);
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                current = next;
                continue;
            }

            links++;
            if (links > MaxLinks || Follow(current, target, ref links) is not { } followed)
            {
                return null;
            }

            current = followed;
        }

        return current;
    }
}
