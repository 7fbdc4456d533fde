using System.Text.Json;
using Credibility.IO.Storage;

namespace Credibility.IO.Discovery;

/// <summary>Redshift's list of the parts of an export. Their names start as that of the list does, up to "manifest".</summary>
internal static class UnloadManifest
{
    private const string Name = "manifest";

    /// <summary>Parts that are missing, and parts of an earlier, larger export that were not overwritten.</summary>
    /// <param name="sideFile">Any side file.</param>
    /// <param name="read">The files beside it that will be read.</param>
    public static IEnumerable<InputWarning> Warnings(string sideFile, IEnumerable<string> read)
    {
        if (!sideFile.EndsWith(Name, StringComparison.Ordinal))
        {
            yield break;
        }

        string folder = StoragePath.Parent(sideFile)!;
        string[] listed = [.. PartNames(sideFile).Select(name => StoragePath.Join(folder, name))];
        if (!listed.Any(Storages.IsFile))
        {
            yield break;
        }

        string[] missing = Array.FindAll(listed, part => !Storages.IsFile(part));
        if (missing.Length > 0)
        {
            yield return new(InputCodes.UnfinishedWrite,
                $"{sideFile} lists what is not there: {FolderSurvey.Listed(missing)}. Copy the whole export again.");
        }

        string parts = "[0-9][0-9][0-9][0-9]_part_*";
        string prefix = sideFile[..^Name.Length];
        string[] unlisted =
        [
            .. read.Except(listed).Where(
                file => file.StartsWith(prefix, StringComparison.Ordinal) && NamePattern.Matches(parts, file[prefix.Length..])),
        ];
        if (unlisted.Length > 0)
        {
            yield return new(InputCodes.UnfinishedWrite, $"{sideFile} does not list, though it is read: "
                + $"{FolderSurvey.Listed(unlisted)}. If an earlier export left it, rows count twice: remove it.");
        }
    }

    private static string[] PartNames(string file)
    {
        try
        {
            using var manifest = JsonDocument.Parse(Storages.ReadAll(file));
            JsonElement entries = manifest.RootElement.GetProperty("entries");
            return [.. entries.EnumerateArray().Select(entry => Path.GetFileName(entry.GetProperty("url").GetString() ?? ""))];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            // Another program's manifest.
            return [];
        }
    }
}
