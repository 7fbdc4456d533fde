using System.Globalization;
using Credibility.Core;
using Credibility.Core.Statistics;
using Credibility.IO.Tables;

namespace Credibility.Pipeline.Scan;

/// <summary>States store these by number, so a new one goes last.</summary>
internal enum FaultKind
{
    MissingKey,
    NotANumber,
    Infinite,
    NegativeWeight,
    MissingWeight,
    MissingValue,
    BadTariff,
    MissingPeriod,
    NotAPeriod,
    MissingExtra,
    OutOfRange,
    MissingWeightOfLoss,
    NegativeRatio,
    ZeroRatio,
    NegativeCap,
    NegativeClaims,
    LossWithoutClaim,
    ClaimsWithoutWeight,
    OutsideSupport,
    NotPartOfWeight,
}

/// <summary>Why a row is invalid.</summary>
/// <param name="Kind">What is wrong.</param>
/// <param name="Column">The column at fault: among the keys for a missing key, and otherwise among the numbers.</param>
internal readonly record struct RowFault(FaultKind Kind, int Column)
{
    /// <summary>The reason that <c>rejected</c> gives.</summary>
    public string Reason(string column) => $"{Problem} in column '{column}'";

    public CredibilityException Stop(ColumnBatch batch, int row, string file, (long Row, string Column) place, Support? support)
    {
        string value = Kind == FaultKind.MissingKey ? "empty" : Format(batch.Numbers[Column], row);
        string cure = Kind switch
        {
            FaultKind.MissingValue =>
                "If that means no claims, add --missing-as-zero; to leave such rows out, add --on-invalid skip.",
            FaultKind.MissingWeightOfLoss => "If the row is a claim whose exposure is in other rows, add --missing-as-zero.",
            FaultKind.NegativeClaims or FaultKind.LossWithoutClaim or FaultKind.ClaimsWithoutWeight =>
                "Mend the row, add --sum-periods if other rows of its period complete it, or --on-invalid skip to leave it out.",
            FaultKind.OutsideSupport => $"{support?.Rule}. Mend the row, or add --on-invalid skip to leave such rows out.",
            FaultKind.ZeroRatio =>
                "A power such as --transform 0.5 takes zeros; --on-invalid skip leaves them out, which raises the premiums.",
            FaultKind.NegativeRatio =>
                "Net recoveries off with --sum-periods, leave --transform out, or add --on-invalid skip to leave such rows out.",
            FaultKind.NotANumber or FaultKind.NotAPeriod when batch.Numbers[Column].Cures.TryGetValue(row, out string? own) =>
                own,
            _ => "Mend the row, or add --on-invalid skip to leave such rows out and list them.",
        };
        return CredibilityException.Input(
            $"{file}, row {place.Row}, column '{place.Column}': {Problem} (the value is {value}). {cure}");
    }

    private string Problem => Kind switch
    {
        FaultKind.MissingKey => "missing key",
        FaultKind.NotANumber => "text that is not a number",
        FaultKind.Infinite => "infinite value",
        FaultKind.NegativeWeight => "negative weight",
        FaultKind.MissingWeight or FaultKind.MissingWeightOfLoss => "missing weight beside a value",
        FaultKind.MissingValue => "missing value on a positive weight",
        FaultKind.NegativeCap => "negative cap",
        FaultKind.NegativeClaims => "negative number of claims",
        FaultKind.LossWithoutClaim => "loss without a claim",
        FaultKind.ClaimsWithoutWeight => "claims on no weight",
        FaultKind.OutsideSupport => "ratio that the distribution cannot have",
        FaultKind.NotPartOfWeight => "count below 0 or above the row's weight",
        FaultKind.BadTariff => "tariff not above 0",
        FaultKind.MissingPeriod => "missing period",
        FaultKind.NotAPeriod => "text that is not a period like the others",
        FaultKind.MissingExtra => "missing value beside an observation",
        FaultKind.NegativeRatio => "negative ratio that the transform cannot take",
        FaultKind.ZeroRatio => "ratio of 0 that the transform cannot take",
        _ => "ratio or weight beyond the range of numbers",
    };

    private static string Format(NumberColumn column, int row) =>
        column.Unreadable.TryGetValue(row, out string? text) ? $"'{text}'"
        : double.IsNaN(column.Values[row]) ? "empty or NaN"
        : column.Values[row].ToString(CultureInfo.InvariantCulture);
}

/// <param name="Row">Counted from 1, without a header. A row of a wide file counts once for each period.</param>
/// <param name="Fault">The first thing wrong with it.</param>
internal readonly record struct RejectedRow(long Row, RowFault Fault);
