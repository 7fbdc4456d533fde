using System.Globalization;
using Credibility.Batch.Results;
using Credibility.Core;

namespace Credibility.Batch.Scanning;

/// <summary>Accounts for every row of the book, in file order.</summary>
internal sealed class Ledger(JobColumns columns, RejectedTable? rejectedTable)
{
    private string? _firstRejection;

    public ControlTotals Totals { get; private set; }

    public void Enter(Parcel parcel, InputSlice slice)
    {
        foreach (ControlTotals batch in parcel.Totals)
        {
            Totals += batch;
        }

        if (parcel.Rejected is [var first, ..])
        {
            _firstRejection ??= $"{slice.File.Table.Path}, row {first.Row}: {first.Fault.Reason(columns)}";
            rejectedTable?.Add(slice.File.Table.Path, parcel.Rejected);
        }
    }

    /// <summary>Completes the list of rejected rows, and returns the warnings.</summary>
    /// <exception cref="CredibilityException">No row is left to rate.</exception>
    public List<string> Close()
    {
        rejectedTable?.Finish();
        List<string> warnings = [];
        if (Totals.Rejected.Rows > 0)
        {
            string list = rejectedTable is null ? "With --out they are listed in 'rejected'." : "They are listed in 'rejected'.";
            warnings.Add($"Invalid rows were left out: {Count(Totals.Rejected.Rows)}. The first is {_firstRejection}. {list}");
        }

        if (Totals.RowsWithLossOnNoWeight > 0)
        {
            string loss = Totals.LossOnNoWeight.ToString("G12", CultureInfo.InvariantCulture);
            string rows = Count(Totals.RowsWithLossOnNoWeight);
            warnings.Add($"Losses of {loss} are on zero weight, in {rows} of the rows. No premium reflects them.");
        }

        if (Totals.Used.Rows + Totals.Empty.Rows == 0)
        {
            string window = Totals.OutsideWindow.Rows > 0
                ? $" Outside --from and --to: {Count(Totals.OutsideWindow.Rows)}; check them against the periods."
                : "";
            string invalid =
                _firstRejection is null ? "" : $" Invalid: {Count(Totals.Rejected.Rows)}; the first is {_firstRejection}.";
            throw CredibilityException.Input($"No row is left to rate, of {Count(Totals.Read.Rows)} read.{window}{invalid}");
        }

        return warnings;
    }

    private static string Count(long rows) => rows.ToString("N0", CultureInfo.InvariantCulture);
}
