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
        string[] files = [.. inputs.SelectMany(input => Expand(input, survey)).OrderBy(Path.GetFullPath, StringComparer.Ordinal)];
        foreach (string file in files)
        {
            var found = new InputPath(file, FolderColumns.Of(file));
            string real = RealPath.Of(file)!;
            if (!byRealPath.TryGetValue(real, out InputPath? known) || known.FolderColumns.Count < found.FolderColumns.Count)
            {
                byRealPath[real] = found;
            }
        }

        InputPath[] paths =
            [.. WithoutHardLinks(byRealPath.Values).OrderBy(found => Path.GetFullPath(found.Path), StringComparer.Ordinal)];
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
            if (FileStamp.SharedNode(file.Path) is { } node)
            {
                List<InputPath> kept = byNode[node] = byNode.GetValueOrDefault(node) ?? [];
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
        bool isGlob = NamePattern.HasWildcards(input) && !Path.Exists(input);
        List<string> files = Searching(input, () => FilesOf(input, isGlob, survey));
        return files.Count > 0 ? files : throw new InputException(input switch
        {
            _ when isGlob => $"No file matches {input}. Check the pattern. {PassedOver}",
            _ when Directory.Exists(input) => $"The folder {input} holds no files to read. {PassedOver}",
            _ => $"There is no file or folder named '{input}'. Check the path.",
        });
    }

    /// <summary>A file that is named by itself is read, whatever it seems to be.</summary>
    private static List<string> FilesOf(string input, bool isGlob, FolderSurvey survey)
    {
        List<string> files = [];
        if (isGlob)
        {
            (string root, string[] names) = RealPath.Split(input);
            Match(root, names, files, survey);
        }
        else if (Path.Exists(input))
        {
            Collect(input, files, survey);
        }

        return isGlob || Directory.Exists(input) ? survey.Sift(files) : files;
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

        if (!Directory.Exists(OrCurrent(path)))
        {
            return;
        }

        if (patterns.Length == 1)
        {
            survey.Searched(OrCurrent(path));
        }

        string pattern = patterns[0];
        string literal = Path.Join(path, pattern);
        IEnumerable<string> matches =
            pattern == AnyFolders ? FoldersFrom(path, [])
            : !pattern.AsSpan().ContainsAny('*', '?') && IsThere(literal) ? [literal]
            : Entries(path, includeHidden: IsHidden(pattern))
                .Where(entry => NamePattern.Matches(pattern, Path.GetFileName(entry)));
        foreach (string match in matches)
        {
            Match(match, patterns[1..], files, survey);
        }
    }

    private static void Collect(string path, List<string> files, FolderSurvey survey)
    {
        List<string> folders = Directory.Exists(OrCurrent(path)) ? [.. FoldersFrom(path, [])] : [];
        folders.ForEach(folder => survey.Searched(OrCurrent(folder)));
        IEnumerable<string> found = Directory.Exists(OrCurrent(path))
            ? folders.SelectMany(folder => Entries(folder)).Where(entry => !Directory.Exists(entry))
            : [path];
        foreach (string file in found)
        {
            // A circle of links never held data, but a link to nothing may stand for a part of the book.
            if (RealPath.Of(file) is { } real)
            {
                files.Add(File.Exists(real)
                    ? file
                    : throw new InputException($"{file} links to {real}, which is not a file. Name a file, or remove the link."));
            }
        }
    }

    /// <summary>The folder and all below it, without following links back up.</summary>
    private static IEnumerable<string> FoldersFrom(string folder, string[] realAncestors)
    {
        string real = RealPath.Of(OrCurrent(folder))!;
        return realAncestors.Any(ancestor => RealPath.IsWithin(ancestor, real))
            ? []
            : Entries(folder)
                .Where(Directory.Exists)
                .SelectMany(child => FoldersFrom(child, [.. realAncestors, real]))
                .Prepend(folder);
    }

    private static IEnumerable<string> Entries(string folder, bool includeHidden = false) =>
        Directory.EnumerateFileSystemEntries(OrCurrent(folder))
            .Select(entry => Path.GetFileName(entry))
            .Where(name => includeHidden || !IsHidden(name))
            .Select(name => Path.Join(folder, name));

    // Unlike Path.Exists this throws in a folder that may not be read, whose files would otherwise be left out in silence.
    private static bool IsThere(string path) => (int)new FileInfo(path).Attributes != -1;

    private static bool IsHidden(string name) => name is ['_' or '.', ..] or ['~', '$', ..];

    private static string OrCurrent(string folder) => folder.Length > 0 ? folder : ".";
}
