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
    public ColumnRole Role { get; init; }

    /// <summary>The measure or the term that it is of. Empty if it is of the node as a whole.</summary>
    public string Of { get; init; } = "";

    /// <summary>Short texts, if the column's numbers are places among them and are written as those texts.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>A warning that is given if the column is above 0 for any risk. <c>{risks}</c> stands for their number.</summary>
    public Finding? Warning { get; init; }

    /// <summary>A column with the usual name and kind for its role, such as <c>premium</c> or <c>premium_theft</c>.</summary>
    public static ResultColumn For(ColumnRole role, string of = "")
    {
        (string name, ResultKind kind) = role switch
        {
            ColumnRole.Observations => ("observations", ResultKind.Count),
            ColumnRole.Weight => ("weight", ResultKind.Number),
            ColumnRole.Experience => ("mean", ResultKind.OptionalNumber),
            ColumnRole.PlainExperience => ("experience", ResultKind.OptionalNumber),
            ColumnRole.Credibility => ("z", ResultKind.Factor),
            ColumnRole.Complement => ("complement", ResultKind.Number),
            ColumnRole.Premium => ("premium", ResultKind.Number),
            ColumnRole.Mse => ("mse", ResultKind.Number),
            ColumnRole.FullMse => ("full_mse", ResultKind.Number),
            ColumnRole.Coefficient => ("coef", ResultKind.Number),
            ColumnRole.State => ("state", ResultKind.Number),
            ColumnRole.Status => ("status", ResultKind.OptionalNumber),
            ColumnRole.Indicated => ("indicated", ResultKind.Number),
            ColumnRole.Limit => ("limit", ResultKind.OptionalNumber),
            ColumnRole.Previous => ("previous", ResultKind.OptionalNumber),
            _ => throw new ArgumentOutOfRangeException(nameof(role), role, "This role has no usual name."),
        };
        return new(of.Length == 0 ? name : $"{name}_{of}", kind) { Role = role, Of = of };
    }

    /// <summary>The same column, but it may be null.</summary>
    public ResultColumn Optional() => this with { Kind = ResultKind.OptionalNumber };
}
