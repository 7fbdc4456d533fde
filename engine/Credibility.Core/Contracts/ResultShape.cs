namespace Credibility.Core.Contracts;

/// <summary>
/// Three result columns, by position, whose totals of weight × premium and weight × mean are reported side by side.
/// </summary>
internal sealed record BalanceColumns(int Weight, int Mean, int Premium);

/// <summary>The columns that follow the keys, for risks and groups alike.</summary>
internal sealed record ResultShape(IReadOnlyList<ResultColumn> Columns, IReadOnlyList<BalanceColumns> Balances)
{
    /// <summary>The place of the column with a role, or -1.</summary>
    /// <param name="role">What the column means.</param>
    /// <param name="of">Its measure or term; empty for the node as a whole.</param>
    public int Place(ColumnRole role, string of = "") => Places(role).FirstOrDefault(place => Columns[place].Of == of, -1);

    /// <summary>The column at that place, or null.</summary>
    public ResultColumn? Find(ColumnRole role, string of = "") => Columns.ElementAtOrDefault(Place(role, of));

    /// <summary>The places of the columns with a role, whatever they are of.</summary>
    public int[] Places(ColumnRole role) => [.. Enumerable.Range(0, Columns.Count).Where(place => Columns[place].Role == role)];

    /// <summary>The measures or terms that have a column with a role.</summary>
    public string[] Subjects(ColumnRole role) => [.. Places(role).Select(place => Columns[place].Of).Where(of => of.Length > 0)];
}
