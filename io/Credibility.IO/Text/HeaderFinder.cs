using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>Tells the row of column names from the titles and notes above it.</summary>
internal static class HeaderFinder
{
    /// <summary>How many rows from the top are worth showing to <see cref="Find"/>.</summary>
    public const int SearchedRows = 200;

    /// <summary>
    /// The position of the first row with the most wanted names or, failing any, of the first that is as wide as the table.
    /// It is -1 if every cell is blank.
    /// </summary>
    public static int Find(IReadOnlyList<IReadOnlyList<string>> rows, IReadOnlyList<string> wanted)
    {
        int[] filled = [.. Enumerable.Range(0, rows.Count).Where(row => Width(rows[row]) > 0)];
        if (filled.Length == 0)
        {
            return -1;
        }

        int named = filled.MaxBy(row => Matches(rows[row], wanted));
        if (Matches(rows[named], wanted) > 0)
        {
            return named;
        }

        int width = filled.CountBy(row => Width(rows[row])).MaxBy(group => (group.Key > 1, group.Value, group.Key)).Key;
        return filled.FirstOrDefault(
            row => Width(rows[row]) >= width && 2 * rows[row].Count(cell => !string.IsNullOrWhiteSpace(cell)) > width, filled[0]);
    }

    /// <summary>How many of the wanted names the row has, whatever their case.</summary>
    public static int Matches(IReadOnlyList<string> row, IReadOnlyList<string> wanted) =>
        wanted.Count(name => row.Any(cell => ColumnPattern.Names(name, cell)));

    /// <summary>The number of cells up to the last that is not blank.</summary>
    public static int Width(IReadOnlyList<string> row)
    {
        int width = row.Count;
        while (width > 0 && string.IsNullOrWhiteSpace(row[width - 1]))
        {
            width--;
        }

        return width;
    }
}
