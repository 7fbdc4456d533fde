using System.Text.Json;
using Credibility.IO.Storage;

namespace Credibility.IO.Discovery;

/// <summary>
/// What Databricks notes in a folder. A write leaves <c>_started_ID</c>, then files with <c>-tid-ID-</c> in their names, then
/// <c>_committed_ID</c>, which lists the files that it added and removed. Old markers are cleared away in time.
/// </summary>
internal sealed class CommitMarkers
{
    private const string Started = "_started_";
    private const string Committed = "_committed_";
    private const string WriteMark = "-tid-";

    private readonly string _folder;
    private readonly HashSet<string> _added = [];
    private readonly HashSet<string> _removed = [];
    private readonly Dictionary<string, DateTime> _starts = [];
    private readonly Dictionary<string, DateTime> _commits = [];

    /// <exception cref="InputException">A marker is damaged.</exception>
    public CommitMarkers(string folder)
    {
        _folder = folder;
        foreach (FolderEntry marker in Storages.ListIfAllowed(folder).Where(entry => !entry.IsFolder))
        {
            if (marker.Name.StartsWith(Started, StringComparison.Ordinal))
            {
                _starts[marker.Name[Started.Length..]] = TimeOf(marker);
            }
            else if (marker.Name.StartsWith(Committed, StringComparison.Ordinal))
            {
                _commits[marker.Name[Committed.Length..]] = TimeOf(marker);
                ReadLists(StoragePath.Join(folder, marker.Name));
            }
        }
    }

    /// <summary>Whether the file was replaced, or was left by a write or an attempt that never committed it.</summary>
    public bool Disowns(string file)
    {
        string name = Path.GetFileName(file);
        string write = WriteOf(name);
        return _removed.Contains(name) || (!_added.Contains(name) && (_starts.ContainsKey(write) || _commits.ContainsKey(write)));
    }

    /// <param name="read">The folder's files that will be read.</param>
    public IEnumerable<InputWarning> Warnings(IEnumerable<string> read)
    {
        // A write that failed before the last commit was run again, or given up.
        DateTime lastCommit = _commits.Values.DefaultIfEmpty().Max();
        string[] open =
            [.. _starts.Keys.Where(id => !_commits.ContainsKey(id) && _starts[id] - lastCommit > FolderSurvey.CopyingTime)];
        if (open.Length > 0)
        {
            yield return new(InputCodes.UnfinishedWrite, $"{_folder} has {Started}{open.Min(StringComparer.Ordinal)} and no "
                + "commit after it: a write is running or has failed, and its rows are missing. Run again once it is complete.");
        }

        string[] missing =
            [.. _added.Except(_removed).Select(name => StoragePath.Join(_folder, name)).Where(file => !Storages.IsFile(file))];
        if (missing.Length > 0)
        {
            yield return new(InputCodes.UnfinishedWrite,
                $"A {Committed} marker lists what is not there: {FolderSurvey.Listed(missing)}. Copy the whole folder again.");
        }

        string[] unlisted =
            [.. read.Where(file => Disowns(file) || (_added.Count > 0 && !_added.Contains(Path.GetFileName(file))))];
        if (unlisted.Length > 0)
        {
            yield return new(InputCodes.UnfinishedWrite, $"No {Committed} marker lists as current, though it is read: "
                + $"{FolderSurvey.Listed(unlisted)}. Rows may count twice. Name the folder, or remove the leftovers.");
        }
    }

    private static string WriteOf(string name)
    {
        int mark = name.IndexOf(WriteMark, StringComparison.Ordinal);
        return mark < 0 ? name : string.Concat(name.Skip(mark + WriteMark.Length).TakeWhile(char.IsAsciiDigit));
    }

    private static IEnumerable<string> Names(JsonElement lists, string list) => lists.TryGetProperty(list, out JsonElement names)
        ? names.EnumerateArray().Select(name => Path.GetFileName(name.GetString() ?? ""))
        : [];

    private DateTime TimeOf(FolderEntry marker) => Storages.Stat(StoragePath.Join(_folder, marker.Name))?.Modified ?? default;

    private void ReadLists(string marker)
    {
        try
        {
            using var lists = JsonDocument.Parse(Storages.ReadAll(marker));
            _added.UnionWith(Names(lists.RootElement, "added"));
            _removed.UnionWith(Names(lists.RootElement, "removed"));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException($"{marker} should list the files that a write committed, but is damaged or unfinished. "
                + "Run again once the write is complete, or export the table again.", error);
        }
    }
}
