namespace Credibility.IO.Storage;

/// <summary>Paths in any storage. <see cref="Path"/> would take <c>s3://bucket/key</c> for a relative one.</summary>
internal static class StoragePath
{
    private const char Slash = '/';

    public static string Full(string path) => Storages.IsLocal(path) ? Path.GetFullPath(path) : path;

    public static string Join(string folder, string name)
    {
        if (Storages.IsLocal(folder))
        {
            return Path.Join(folder, name);
        }

        return folder.EndsWith(Slash) ? folder + name : folder + Slash + name;
    }

    /// <summary>The folder that holds it, or null at the root.</summary>
    public static string? Parent(string path)
    {
        if (Storages.RootOf(path) is not { } root)
        {
            return Path.GetDirectoryName(path);
        }

        return path == root ? null : path[..Math.Max(path.LastIndexOf(Slash), root.Length)];
    }

    /// <summary>The full path of a folder, without a separator at its end unless it is a root.</summary>
    public static string FullFolder(string folder) =>
        folder == Storages.RootOf(folder) ? folder : Path.TrimEndingDirectorySeparator(Full(folder));

    /// <summary>The path's root, which is empty if it is relative, and the names below that.</summary>
    public static (string Root, string[] Names) Split(string path) => Storages.RootOf(path) is { } root
        ? (root, path[root.Length..].Split(Slash, StringSplitOptions.RemoveEmptyEntries))
        : RealPath.Split(path);
}
