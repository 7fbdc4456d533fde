using Credibility.Batch.Machine;
using Credibility.Core;
using Credibility.IO.Columns;
using Credibility.IO.Reading;

namespace Credibility.Batch.Scanning;

/// <summary>A file of the book, and where the job's columns are in it.</summary>
internal sealed record InputFile(ITableFile Table, ColumnRequest Request);

/// <summary>A part of a file that one thread reads.</summary>
internal sealed record InputSlice(InputFile File, int Index)
{
    public Slice Rows => File.Table.Slices[Index];
}

/// <summary>The files of a book, with the job's columns found in each and one type agreed for each key.</summary>
internal sealed class InputSet
{
    public InputSet(IReadOnlyList<InputPath> paths, JobColumns columns, Workers workers)
    {
        var tables = new List<ITableFile>(paths.Count);
        workers.InOrder(paths.Count, i => FolderColumns.Attach(TableFiles.Open(paths[i].Path), paths[i]), tables.Add);

        // A file without rows says nothing about the book, and writers often give it no columns or the wrong types.
        List<ITableFile> filled = tables.FindAll(table => table.Slices.Count > 0);
        if (filled.Count == 0)
        {
            throw NoRows(paths);
        }

        int[][] keys = [.. columns.Keys.Select(column => Locate(column, filled))];
        int[][] numbers = [.. columns.Numbers.Select(column => Locate(column, filled))];
        KeyNames = [.. keys.Select(places => filled[0].Columns[places[0]].Name.Trim())];
        KeyTypes =
            [.. keys.Select(places => places.Select((place, file) => filled[file].Columns[place].KeyType).Aggregate(Common))];
        Warnings = [.. keys.Select((places, level) => MixedTypes(level, places, filled)).OfType<string>()];
        foreach (JobColumn unread in columns.Unread)
        {
            Locate(unread, filled);
        }

        var slices = new List<InputSlice>();
        for (int file = 0; file < filled.Count; file++)
        {
            var input = new InputFile(filled[file], new ColumnRequest(
                [.. keys.Select((places, level) => new KeyRequest(places[file], KeyTypes[level] == KeyType.Text))],
                [.. numbers.Select((places, i) => new NumberRequest(places[file], columns.Numbers[i].AllowDates))]));
            for (int slice = 0; slice < input.Table.Slices.Count; slice++)
            {
                slices.Add(new InputSlice(input, slice));
                Rows += input.Table.Slices[slice].Rows;
            }
        }

        Slices = slices;
    }

    /// <summary>As the first file spells them.</summary>
    public IReadOnlyList<string> KeyNames { get; }

    public IReadOnlyList<KeyType> KeyTypes { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>In file order.</summary>
    public IReadOnlyList<InputSlice> Slices { get; }

    /// <summary>Exact where the formats record it, and otherwise an estimate.</summary>
    public long Rows { get; }

    public static CredibilityException NoRows(IReadOnlyList<InputPath> paths) => CredibilityException.Input(
        (paths.Count == 1 ? $"{paths[0].Path} has no rows." : $"None of the {paths.Count} input files has a row.")
        + " Check the export that wrote it.");

    /// <summary>The narrowest type in which a key is one key, whichever file it comes from.</summary>
    private static KeyType Common(KeyType left, KeyType right)
    {
        return left == right ? left : FitsInt64(left) && FitsInt64(right) ? KeyType.Int64 : KeyType.Text;

        static bool FitsInt64(KeyType type) => type is not (KeyType.Text or KeyType.Date or KeyType.UInt64);
    }

    /// <summary>Warns of a key that some files have to spell as text: where the spellings differ, a risk splits in two.</summary>
    private string? MixedTypes(int level, int[] places, List<ITableFile> tables)
    {
        KeyType[] types = [.. places.Select((place, file) => tables[file].Columns[place].KeyType)];
        int other = Array.FindIndex(types, type => type != types[0] && Common(types[0], type) == KeyType.Text);
        return other < 0
            ? null
            : $"The key '{KeyNames[level]}' has one type in {tables[0].Path} and another in {tables[other].Path}, so it is "
                + "compared as text. Keys spelled differently, such as 7 and 007 or a date with and without a time, are rated "
                + "apart. Check the number of risks, or give the column one type.";
    }

    /// <summary>The column's position in each file.</summary>
    private static int[] Locate(JobColumn column, List<ITableFile> tables)
    {
        int[] places = [.. tables.Select(table => Locate(column, table))];
        int lacking = Array.IndexOf(places, -1);
        if (lacking < 0)
        {
            return places;
        }

        string[] names = [.. tables[lacking].Columns.Select(present => present.Name)];
        string problem = $"{tables[lacking].Path} has no column '{column.Name}' ({column.Option})";
        string choices = $"The nearest is '{Spelling.Nearest(column.Name, names)}'. Its columns are: {string.Join(", ", names)}.";
        int having = Array.FindIndex(places, place => place >= 0);
        throw having < 0
            ? CredibilityException.Usage($"{problem}. {choices}")
            : CredibilityException.Input(
                $"{problem}, though {tables[having].Path} has. Mend the file or leave it out. {choices}");
    }

    private static int Locate(JobColumn column, ITableFile table)
    {
        int[] matches = [.. Enumerable.Range(0, table.Columns.Count)
            .Where(i => table.Columns[i].Name.Trim().Equals(column.Name.Trim(), StringComparison.OrdinalIgnoreCase))];
        if (matches.Length < 2)
        {
            return matches.Length == 1 ? matches[0] : -1;
        }

        return Array.FindAll(matches, i => table.Columns[i].Name == column.Name) is [int exact]
            ? exact
            : throw CredibilityException.Input(
                $"{table.Path} has {matches.Length} columns named '{column.Name}' ({column.Option}). Rename all but one.");
    }
}
