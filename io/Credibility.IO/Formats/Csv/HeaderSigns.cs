using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Tells a row of names from a row of values, by comparing it with the rows below.</summary>
internal static class HeaderSigns
{
    private static readonly string[] s_missing = ["NA", "N/A", "#N/A", "NaN", "NULL", "None", "\\N"];

    public static bool IsFigure(string cell) => cell is [>= '0' and <= '9', ..] or ['-' or '.', >= '0' and <= '9', ..];

    /// <summary>Whether it has most of the names, or no figures and a word above a column of figures.</summary>
    public static bool IsHeader(string[] row, IReadOnlyList<string[]> below, IReadOnlyList<string> names) =>
        2 * HeaderFinder.Matches(row, names) > names.Count || (!row.Any(IsFigure) && NamesFigures(row, below));

    /// <summary>Whether it has figures, other than the periods of a file with a column for each, and names none.</summary>
    public static bool IsData(string[] row, IReadOnlyList<string[]> below)
    {
        string[] figures = Array.FindAll(row, IsFigure);
        bool arePeriods = figures.Length > 1 && figures.Zip(figures.Skip(1)).All(pair => Follows(pair.Second, pair.First));
        return figures.Length > 0 && !arePeriods && !NamesFigures(row, below);
    }

    /// <summary>Whether it has only units in brackets, such as <c>(EUR)</c>, and dashes for the columns that have none.</summary>
    public static bool IsUnits(string[] row) => row.Count(cell => cell.Length > 0) > 1
        && row.All(cell => cell is "" or "-" or ['(', .., ')'] or ['[', .., ']'] && !cell.Any(char.IsAsciiDigit));

    /// <summary>Steps of a year, of 12 months of development, or from 202412 to 202501.</summary>
    private static bool Follows(string later, string earlier) => long.TryParse(earlier, out long one)
        && long.TryParse(later, out long next)
            ? next - one is 1 or 12 or 89
            : later.Length == earlier.Length && later.Length >= "2024Q1".Length && later[..2] == earlier[..2];

    private static bool NamesFigures(string[] row, IReadOnlyList<string[]> below) => Enumerable.Range(0, row.Length).Any(
        column => IsWord(row[column])
            && 2 * below.Count(other => column < other.Length && IsFigure(other[column])) > below.Count);

    private static bool IsWord(string cell) =>
        !IsFigure(cell) && cell.Any(char.IsLetter) && !s_missing.Contains(cell, StringComparer.OrdinalIgnoreCase);
}
