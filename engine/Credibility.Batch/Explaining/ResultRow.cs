namespace Credibility.Batch.Explaining;

/// <summary>A row of <c>premiums</c> or <c>groups</c>.</summary>
/// <param name="Keys">One for each level, and empty where the row has none.</param>
/// <param name="Figures">By column, in the table's order; NaN where null.</param>
/// <param name="Limit">The limit that bound, a reserve's status, or empty.</param>
internal sealed record ResultRow(string[] Keys, OrderedDictionary<string, double> Figures, string Limit)
{
    /// <summary>The finest level at which it has a key.</summary>
    public int Level => Array.FindLastIndex(Keys, key => key.Length > 0);

    public int KeyCount => Keys.Count(key => key.Length > 0);

    public bool IsGroup => KeyCount < Keys.Length;

    /// <summary>The model's premium, before any limit.</summary>
    public double Indicated => Has("indicated") ? this["indicated"] : this["premium"];

    /// <summary>NaN if the column is null or absent.</summary>
    public double this[string column] => Figures.GetValueOrDefault(column, double.NaN);

    public bool Has(string column) => !double.IsNaN(this[column]);

    /// <summary>What follows the prefix in the names of the columns that have it.</summary>
    public string[] NamesAfter(string prefix) =>
        [.. Figures.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).Select(name => name[prefix.Length..])];
}
