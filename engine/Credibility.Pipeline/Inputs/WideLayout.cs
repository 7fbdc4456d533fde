using Credibility.IO.Tables;
using Credibility.IO.Wide;
using Credibility.Pipeline.Scan;

namespace Credibility.Pipeline.Inputs;

/// <summary>Leads from the rows that a wide file was turned into back to its own rows and columns.</summary>
/// <param name="Periods">How many rows each of its rows became.</param>
/// <param name="Sources">For each of the job's number columns, the file's column in each period; empty if no pattern.</param>
internal sealed record WideLayout(int Periods, string[][] Sources)
{
    public static WideLayout? Of(ITableFile table, JobColumns columns) => table is WideFile wide
        ? new(wide.Suffixes.Length, [.. columns.Numbers.Select(column => SourcesOf(wide, ColumnFinder.Locate(column, wide)))])
        : null;

    /// <summary>Where the file has the fault of a row that was read. Both rows count from 1.</summary>
    public static (long Row, string Column) Place(WideLayout? layout, RejectedRow rejected, JobColumns columns)
    {
        (long row, long period) = Math.DivRem(rejected.Row - 1, layout?.Periods ?? 1);
        RowFault fault = rejected.Fault;
        return (row + 1, fault.Kind == FaultKind.MissingKey ? columns.Keys[fault.Column].Name
            : layout?.Sources[fault.Column] is [_, ..] names ? names[period]
            : columns.Numbers[fault.Column].Name);
    }

    private static string[] SourcesOf(WideFile wide, int column) =>
        [.. wide.Sources(column).Where(source => source != column).Select(source => wide.Columns[source].Name.Trim())];
}
