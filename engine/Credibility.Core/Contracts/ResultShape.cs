namespace Credibility.Core.Contracts;

internal enum ResultKind
{
    /// <summary>Always finite: anything else stops the run.</summary>
    Number,

    /// <summary>NaN stands for null.</summary>
    OptionalNumber,

    /// <summary>Written as an integer.</summary>
    Count,

    /// <summary>A credibility factor, whose spread over the risks is reported.</summary>
    Factor,
}

internal sealed record ResultColumn(string Name, ResultKind Kind = ResultKind.Number)
{
    /// <summary>Short texts, if the column's numbers are places among them and are written as those texts.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>A warning that is given if the column is above 0 for any risk. <c>{risks}</c> stands for their number.</summary>
    public Finding? Warning { get; init; }
}

/// <summary>
/// Three result columns, by position, whose totals of weight × premium and weight × mean are reported side by side.
/// </summary>
internal sealed record BalanceColumns(int Weight, int Mean, int Premium);

/// <summary>The columns that follow the keys, for risks and groups alike.</summary>
internal sealed record ResultShape(IReadOnlyList<ResultColumn> Columns, IReadOnlyList<BalanceColumns> Balances)
{
    /// <summary>A column's place, or -1.</summary>
    public int Place(string name) => Columns.ToList().FindIndex(column => column.Name == name);
}
