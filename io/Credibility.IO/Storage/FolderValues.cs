namespace Credibility.IO.Storage;

/// <summary>The <c>name=value</c> folders in a path, as Hive and Spark write them.</summary>
internal static class FolderValues
{
    private const string HiveNull = "__HIVE_DEFAULT_PARTITION__";

    /// <summary>
    /// Those in the file's full path, so that they do not depend on how the file was named or on who expanded a glob.
    /// Where a name repeats, the innermost folder counts.
    /// </summary>
    public static IReadOnlyList<(string Name, string? Value)> Of(string file)
    {
        List<(string Name, string? Value)> values = [];
        foreach (string folder in StoragePath.Split(StoragePath.Full(file)).Names.SkipLast(1))
        {
            if (folder.Split('=', 2) is [{ Length: > 0 } escapedName, string value])
            {
                string name = Uri.UnescapeDataString(escapedName);
                values.RemoveAll(outer => outer.Name.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
                values.Add((name, value is HiveNull or "" ? null : Uri.UnescapeDataString(value)));
            }
        }

        return values;
    }
}
