namespace Credibility.IO.Tables;

/// <summary>A column name with one star, such as <c>ratio.*</c>, which stands for a column per period.</summary>
internal static class ColumnPattern
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    public static bool IsPattern(string name) => name.AsSpan().Count('*') == 1;

    public static bool SameName(string left, string right) => left.AsSpan().Trim().Equals(right.AsSpan().Trim(), AnyCase);

    /// <summary>Whether the column has that name, or matches it as a pattern.</summary>
    public static bool Names(string wanted, string column) => SameName(wanted, column) || Suffix(wanted, column) is not null;

    /// <summary>What the star stands for in the column's name, or null if the name does not match.</summary>
    public static string? Suffix(string pattern, string column)
    {
        string name = column.Trim();
        return IsPattern(pattern)
            && pattern.Trim().Split('*') is [string start, string end]
            && name.Length > start.Length + end.Length
            && name.StartsWith(start, AnyCase)
            && name.EndsWith(end, AnyCase)
                ? name[start.Length..^end.Length].Trim()
                : null;
    }
}
