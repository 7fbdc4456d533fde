namespace Credibility.Core.Contracts;

/// <summary>A stored row of <c>premiums</c> or <c>groups</c>.</summary>
/// <param name="Keys">One for each level, and empty where the row has none.</param>
/// <param name="Shape">The columns that follow the keys.</param>
/// <param name="Figures">One for each of those; NaN for a null or a label.</param>
internal sealed record ResultRow(string[] Keys, ResultShape Shape, double[] Figures)
{
    /// <summary>The limit that bound, or empty.</summary>
    public string Limit { get; init; } = "";

    /// <summary>The label of <see cref="ColumnRole.Status"/>, or empty.</summary>
    public string Status { get; init; } = "";

    /// <summary>The finest level at which it has a key.</summary>
    public int Level => Array.FindLastIndex(Keys, key => key.Length > 0);

    public int KeyCount => Keys.Count(key => key.Length > 0);

    public bool IsGroup => KeyCount < Keys.Length;

    /// <summary>The model's premium, before any limit.</summary>
    public double Indicated => Has(ColumnRole.Indicated) ? this[ColumnRole.Indicated] : this[ColumnRole.Premium];

    /// <summary>NaN if the column is null or absent.</summary>
    public double this[ColumnRole role, string of = ""] => At(Shape.Place(role, of));

    /// <summary>The same by name, for a model's columns that only it knows.</summary>
    public double this[string name] => At(Shape.Columns.ToList().FindIndex(column => column.Name == name));

    /// <summary>A row that no table holds, such as that of the whole book.</summary>
    public static ResultRow Of(params IReadOnlyList<(ResultColumn Column, double Figure)> cells) =>
        new([], new([.. cells.Select(cell => cell.Column)], []), [.. cells.Select(cell => cell.Figure)]);

    public bool Has(ColumnRole role, string of = "") => !double.IsNaN(this[role, of]);

    public bool Has(string name) => !double.IsNaN(this[name]);

    private double At(int place) => place < 0 ? double.NaN : Figures[place];
}
