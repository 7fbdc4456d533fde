using Credibility.Core.Contracts;

namespace Credibility.Benchmarks.Measuring;

/// <summary>A column of a table, and how to get its text from a row.</summary>
internal sealed record Column<T>(string Heading, Func<T, string> Text, bool IsFigure = true);

/// <summary>The form of a table, which is printed as Markdown or shown on a page.</summary>
internal sealed class Table<T>(params Column<T>[] columns)
{
    public string Head => Line(column => column.Heading) + $"\n|{string.Concat(columns.Select(Rule))}";

    public string Row(T row) => Line(column => column.Text(row).Replace("|", "\\|"));

    public string Markdown(IEnumerable<T> rows) => string.Join('\n', rows.Select(Row).Prepend(Head));

    public SummaryTable Cells(IEnumerable<T> rows) => new(
        [.. columns.Select(column => column.Heading)],
        [.. rows.Select(row => Array.ConvertAll(columns, column => OnPage(column, row)))]);

    // A page shows a cell's text, and sets it to the right if it also has a number.
    private static SummaryCell OnPage(Column<T> column, T row) => new(column.Text(row), column.IsFigure ? 0 : null);

    private static string Rule(Column<T> column) => column.IsFigure ? "--:|" : "---|";

    private string Line(Func<Column<T>, string> cell) => $"| {string.Join(" | ", columns.Select(cell))} |";
}

/// <summary>Figures as the tables show them. What was not measured is blank.</summary>
internal static class Cell
{
    public static string Seconds(Timing? timing) => timing?.Seconds < 1 ? $"{timing.Seconds:0.000}" : $"{timing?.Seconds:0.00}";

    public static string Megabytes(Timing? timing) => $"{timing?.PeakBytes / 1e6:N0}";

    public static string OutputMegabytes(Timing? timing) => $"{timing?.OutputBytes / 1e6:N0}";

    public static string Times(double? ratio) => $"{ratio:0.00×}";

    public static string Mark(bool? met) => met switch { true => ": met", false => ": MISSED", null => "" };
}
