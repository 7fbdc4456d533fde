using Credibility.IO.Formats.Arrays;
using Credibility.IO.Storage;

namespace Credibility.IO.Discovery;

/// <param name="Path">The file, relative if the input that led to it was.</param>
/// <param name="FolderColumns">The <c>name=value</c> folders above it, outermost first; null is a missing value.</param>
internal sealed record InputPath(string Path, IReadOnlyList<(string Name, string? Value)> FolderColumns)
{
    /// <summary>Whether it belongs to a second input, whose files have other columns than those of the first.</summary>
    public bool IsSecond { get; init; }

    /// <summary>Set where it is no file at all, but these columns in memory.</summary>
    public IReadOnlyList<ArrayColumn>? Arrays { get; init; }

    /// <summary>Doubts about the folders that were searched. They hold for this run only, so no state keeps them.</summary>
    public IReadOnlyList<InputWarning> Warnings { get; init; } = [];
}

/// <summary>Finds the files that a job's files, folders and globs stand for.</summary>
internal static class InputPaths
{
    private const string AnyFolders = "**";
    private const string PassedOver =
        "Names that start with _ or . are passed over, as are empty, uncommitted and side files.";

    /// <summary>Each file once, in the ordinal order of the full paths, whatever the order of the inputs.</summary>
    /// <exception cref="InputException">An input leads to no file, or to something that cannot be read.</exception>
    public static IReadOnlyList<InputPath> Find(IReadOnlyList<string> inputs)
    {
        // Of several names for one file, the one that says most about it is kept.
        Dictionary<string, InputPath> byRealPath = [];
        var survey = new FolderSurvey();
        string[] files =
            [.. inputs.SelectMany(input => Expand(input, survey)).OrderBy(StoragePath.Full, StringComparer.Ordinal)];
        foreach (string file in files)
        {
            var found = new InputPath(file, FolderColumns.Of(file));
            string real = Storages.Resolve(file)!;
            if (!byRealPath.TryGetValue(real, out InputPath? known) || known.FolderColumns.Count < found.FolderColumns.Count)
            {
                byRealPath[real] = found;
            }
        }

        InputPath[] paths =
            [.. WithoutHardLinks(byRealPath.Values).OrderBy(found => StoragePath.Full(found.Path), StringComparer.Ordinal)];
        if (paths.Length > 0)
        {
            paths[0] = paths[0] with { Warnings = Searching(string.Join(", ", inputs), () => survey.Warnings(files)) };
        }

        return paths;
    }

    /// <summary>Tools that save space link equal files, so links under year=2023 and year=2024 are different rows.</summary>
    private static IEnumerable<InputPath> WithoutHardLinks(IEnumerable<InputPath> files)
    {
        Dictionary<string, List<InputPath>> byNode = [];
        foreach (InputPath file in files.OrderByDescending(file => file.FolderColumns.Count))
        {
            if (Storages.Of(file.Path).SharedNode(file.Path) is { } node)
            {
                byNode.TryAdd(node, []);
                List<InputPath> kept = byNode[node];
                if (kept.Exists(other => !Contradict(file, other)))
                {
                    continue;
                }

                kept.Add(file);
            }

            yield return file;
        }

        static bool Contradict(InputPath left, InputPath right) =>
            left.FolderColumns.Any(one => right.FolderColumns.Any(other => one.Name == other.Name && one.Value != other.Value));
    }

    private static List<string> Expand(string input, FolderSurvey survey)
    {
        bool isGlob = NamePattern.HasWildcards(input) && !Storages.Exists(input);
        List<string> files = Searching(input, () => FilesOf(input, isGlob, survey));
        if (files.Count > 0)
        {
            return files;
        }

        throw new InputException(input switch
        {
            _ when isGlob => $"No file matches {input}. Check the pattern. {PassedOver}",
            _ when Storages.IsFolder(input) => $"The folder {input} holds no files to read. {PassedOver}",
            _ => $"There is no file or folder named '{input}'. Check the path.",
        });
    }

    /// <summary>A file that is named by itself is read, whatever it seems to be.</summary>
    private static List<string> FilesOf(string input, bool isGlob, FolderSurvey survey)
    {
        List<string> files = [];
        if (isGlob)
        {
            (string root, string[] names) = StoragePath.Split(input);
            Match(root, names, files, survey);
        }
        else if (Storages.Exists(input))
        {
            Collect(input, files, survey);
        }

        return isGlob || Storages.IsFolder(input) ? survey.Sift(files) : files;
    }

    private static T Searching<T>(string input, Func<T> search)
    {
        try
        {
            return search();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{input} cannot be searched: {error.Message}", error);
        }
    }

    private static void Match(string path, ReadOnlySpan<string> patterns, List<string> files, FolderSurvey survey)
    {
        if (patterns is [] or [AnyFolders])
        {
            Collect(path, files, survey);
            return;
        }

        if (!Storages.IsFolder(OrCurrent(path)))
        {
            return;
        }

        if (patterns.Length == 1)
        {
            survey.Searched(OrCurrent(path));
        }

        foreach (string match in MatchesIn(path, patterns[0]))
        {
            Match(match, patterns[1..], files, survey);
        }
    }

    private static IEnumerable<string> MatchesIn(string folder, string pattern)
    {
        if (pattern == AnyFolders)
        {
            return FoldersFrom(folder, []);
        }

        // Has throws in a folder that may not be searched, whose files would otherwise be left out in silence.
        string literal = StoragePath.Join(folder, pattern);
        if (!pattern.AsSpan().ContainsAny('*', '?') && Storages.Of(literal).Has(literal))
        {
            return [literal];
        }

        return Entries(folder, includeHidden: IsHidden(pattern))
            .Where(entry => NamePattern.Matches(pattern, entry.Name))
            .Select(entry => StoragePath.Join(folder, entry.Name));
    }

    private static void Collect(string path, List<string> files, FolderSurvey survey)
    {
        if (!Storages.IsFolder(OrCurrent(path)))
        {
            Add(path, files);
            return;
        }

        foreach (string folder in FoldersFrom(path, []))
        {
            survey.Searched(OrCurrent(folder));
            foreach (FolderEntry file in Entries(folder).Where(entry => !entry.IsFolder))
            {
                Add(StoragePath.Join(folder, file.Name), files);
            }
        }
    }

    private static void Add(string file, List<string> files)
    {
        // A circle of links never held data, but a link to nothing may stand for a part of the book.
        if (Storages.Resolve(file) is not { } real)
        {
            return;
        }

        if (!Storages.IsFile(real))
        {
            throw new InputException($"{file} links to {real}, which is not a file. Name a file, or remove the link.");
        }

        files.Add(file);
    }

    /// <summary>The folder and all below it, without following links back up.</summary>
    private static IEnumerable<string> FoldersFrom(string folder, string[] realAncestors)
    {
        string real = Storages.Resolve(OrCurrent(folder))!;
        if (realAncestors.Any(ancestor => RealPath.IsWithin(ancestor, real)))
        {
            return [];
        }

        return Entries(folder)
            .Where(entry => entry.IsFolder)
            .SelectMany(child => FoldersFrom(StoragePath.Join(folder, child.Name), [.. realAncestors, real]))
            .Prepend(folder);
    }

    private static IEnumerable<FolderEntry> Entries(string folder, bool includeHidden = false) =>
        Storages.List(OrCurrent(folder)).Where(entry => includeHidden || !IsHidden(entry.Name));

    private static bool IsHidden(string name) => name is ['_' or '.', ..] or ['~', '$', ..];

    private static string OrCurrent(string folder) => folder.Length > 0 ? folder : ".";
}
