using Credibility.IO.Formats.Arrays;
using Credibility.IO.Lakehouse;
using Credibility.IO.Storage;
using Credibility.IO.Tables;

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

    /// <summary>Set where it is a data file of a table with a log.</summary>
    public TablePart? Part { get; init; }

    /// <summary>Within a table the log gives the partition values, so only the folders above the table are columns.</summary>
    public static InputPath Of(string path, TablePart? part) =>
        new(path, FolderValues.Of(part is null ? path : StoragePath.Join(part.Table.Root, "file"))) { Part = part };

    /// <summary>The file with all its columns, those of its folders and its table included.</summary>
    /// <exception cref="InputException">It cannot be opened or understood.</exception>
    public ITableFile Open(ReadOptions options) => Discovery.FolderColumns.Attach(
        Part is null ? TableFiles.Open(Path, options) : SnapshotFile.Open(Path, Part, options), this, options);
}

/// <summary>Finds the files that a job's files, folders and globs stand for.</summary>
internal static class InputPaths
{
    private const string AnyFolders = "**";
    private const string PassedOver =
        "Names that start with _ or . are passed over, as are empty, uncommitted, replaced and side files.";

    /// <summary>Each file once, in the ordinal order of the full paths, whatever the order of the inputs.</summary>
    /// <exception cref="InputException">An input leads to no file, or to something that cannot be read.</exception>
    public static IReadOnlyList<InputPath> Find(IReadOnlyList<string> inputs, ReadOptions? options = null)
    {
        if (inputs.Any(Spool.IsPipe))
        {
            string[] others = [.. inputs.Where(input => !Spool.IsPipe(input))];
            return [.. Find(others, options), .. inputs.Where(Spool.IsPipe).Select(Piped)];
        }

        // Of several names for one file, the one that says most about it is kept.
        Dictionary<string, InputPath> byRealPath = [];
        var survey = new FolderSurvey(new TableSearch(options ?? ReadOptions.Detect));
        string[] files =
            [.. inputs.SelectMany(input => Expand(input, survey)).OrderBy(StoragePath.Full, StringComparer.Ordinal)];
        foreach (InputPath found in survey.Tables.Files().Concat(files.Select(file => InputPath.Of(file, null))))
        {
            string real = Storages.Resolve(found.Path) ?? found.Path;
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

    private static InputPath Piped(string input) => Spool.Of(Spool.NameOf(input)) is not null
        ? new InputPath(Spool.NameOf(input), [])
        : throw new InputException($"{Spool.NameOf(input)} is a pipe, which can be read only once, as an input of the commands "
            + "rate, predict, backtest and inspect. For a cluster, explain or any other use, save it to a file and name that.");

    /// <summary>Tools that save space link equal files, so links under year=2023 and year=2024 are different rows.</summary>
    private static IEnumerable<InputPath> WithoutHardLinks(IEnumerable<InputPath> files)
    {
        Dictionary<string, List<InputPath>> byNode = [];
        foreach (InputPath file in files.OrderByDescending(file => file.FolderColumns.Count))
        {
            if (file.Part is null && Storages.Of(file.Path).SharedNode(file.Path) is { } node)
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
        int inTables = survey.Tables.Finds;
        List<string> files = Searching(input, () => FilesOf(input, isGlob, survey));
        if (files.Count > 0 || survey.Tables.Finds > inTables)
        {
            return files;
        }

        // A store that denies access shows nothing there, but says why when it is pressed.
        if (!Storages.IsLocal(input))
        {
            Searching(input, () => Storages.Of(input).Has(input));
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
        else if (Storages.Exists(input) && !survey.Tables.TakeNamed(input))
        {
            if (Storages.IsFolder(input))
            {
                Collect(input, files, survey);
            }
            else
            {
                Add(input, files);
            }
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

        if (NamePattern.HasWildcards(patterns[0]) && survey.Tables.Take(OrCurrent(path), isFolder: true, patterns))
        {
            return;
        }

        if (patterns.Length == 1 && !survey.Tables.Holds(OrCurrent(path)))
        {
            survey.Searched(OrCurrent(path));
        }

        foreach (string match in MatchesIn(path, patterns[0], survey.Tables))
        {
            // The search for folders stops at a table, so ** has yet to match those within.
            bool goesOn = patterns[0] == AnyFolders && survey.Tables.Holds(OrCurrent(match));
            Match(match, goesOn ? patterns : patterns[1..], files, survey);
        }
    }

    private static IEnumerable<string> MatchesIn(string folder, string pattern, TableSearch tables)
    {
        if (pattern == AnyFolders)
        {
            return FoldersFrom(folder, [], tables);
        }

        // Has throws in a folder that may not be searched, whose files would otherwise be left out in silence.
        string literal = StoragePath.Join(folder, pattern);
        if (!pattern.AsSpan().ContainsAny('*', '?') && Storages.Of(literal).Has(literal))
        {
            return [literal];
        }

        bool ignoresCase = OperatingSystem.IsWindows() && Storages.IsLocal(folder);
        return Entries(folder, includeHidden: IsHidden(pattern))
            .Where(entry => NamePattern.Matches(Compared(pattern), Compared(entry.Name)))
            .Select(entry => StoragePath.Join(folder, entry.Name));

        string Compared(string name) => ignoresCase ? name.ToUpperInvariant() : name;
    }

    private static void Collect(string path, List<string> files, FolderSurvey survey)
    {
        if (!Storages.IsFolder(OrCurrent(path)))
        {
            AddFound(path);
            return;
        }

        foreach (string folder in FoldersFrom(path, [], survey.Tables))
        {
            if (survey.Tables.Take(OrCurrent(folder), isFolder: true))
            {
                continue;
            }

            survey.Searched(OrCurrent(folder));
            foreach (FolderEntry file in Entries(folder).Where(entry => !entry.IsFolder))
            {
                AddFound(StoragePath.Join(folder, file.Name));
            }
        }

        void AddFound(string file)
        {
            if (!survey.Tables.Take(file, isFolder: false))
            {
                Add(file, files);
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

    /// <summary>The folder and all below it, without following links back up or entering a table.</summary>
    private static IEnumerable<string> FoldersFrom(string folder, string[] realAncestors, TableSearch tables)
    {
        string real = Storages.Resolve(OrCurrent(folder))!;
        if (realAncestors.Any(ancestor => RealPath.IsWithin(ancestor, real)))
        {
            return [];
        }

        if (tables.Holds(OrCurrent(folder)))
        {
            return [folder];
        }

        return Entries(folder)
            .Where(entry => entry.IsFolder)
            .SelectMany(child => FoldersFrom(StoragePath.Join(folder, child.Name), [.. realAncestors, real], tables))
            .Prepend(folder);
    }

    private static IEnumerable<FolderEntry> Entries(string folder, bool includeHidden = false) =>
        Storages.List(OrCurrent(folder)).Where(entry => includeHidden || !IsHidden(entry.Name));

    private static bool IsHidden(string name) => name is ['_' or '.', ..] or ['~', '$', ..];

    private static string OrCurrent(string folder) => folder.Length > 0 ? folder : ".";
}
