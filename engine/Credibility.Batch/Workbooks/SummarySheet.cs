using System.Globalization;
using System.Text.RegularExpressions;
using Credibility.Batch.Reporting;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Formats.Excel;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Stages;

namespace Credibility.Batch.Workbooks;

/// <summary>A workbook's first sheet: what was rated, the findings, the sections of the printed summary, and the job.</summary>
internal sealed partial class SummarySheet
{
    private const int LeastColumns = 7, FirstWidth = 22, LeastWidth = 11, MostWidth = 60;
    private const int MostFiles = 20;
    private const double LinePoints = 15, MostPoints = 409;

    private static readonly CellLook s_plain = new(), s_prose = new() { Wraps = true };
    private static readonly CellLook s_title = new() { TitleSize = 16 }, s_section = new() { TitleSize = 12 };

    private readonly WorkbookWriter _workbook;
    private readonly double[] _widths;

    private SummarySheet(WorkbookWriter workbook, double[] widths) => (_workbook, _widths) = (workbook, widths);

    /// <param name="workbook">Gets the sheet.</param>
    /// <param name="report">The run.</param>
    /// <param name="periods">The first and the last period of the experience, if it has periods.</param>
    public static void Write(WorkbookWriter workbook, RunReport report, string? periods)
    {
        // The periods and the premiums have sheets of their own.
        SummarySection[] sections =
        [
            .. RunSummary.Sections(report with { Periods = null, Premiums = null })
                .Select(section => section with { Tables = [.. section.Tables.Where(table => table.Rows.Count > 0)] })
                .Where(section => section.Tables.Count > 0),
        ];
        var sheet = new SummarySheet(workbook, Widths([.. sections.SelectMany(section => section.Tables)]));
        workbook.StartPage("summary", sheet._widths);
        sheet.WriteOpening(report, periods);
        sheet.WriteFindings(report);
        Array.ForEach(sections, sheet.WriteSection);
        sheet.WriteJob(report);
    }

    private static double[] Widths(SummaryTable[] tables)
    {
        double[] widths = new double[tables.Select(table => table.Headings.Count).Append(LeastColumns).Max()];
        Array.Fill(widths, LeastWidth);
        widths[0] = FirstWidth;
        foreach ((int column, SheetCell cell) in tables.SelectMany(Cells).SelectMany(row => row.Index()))
        {
            string shown = cell.Number?.ToString(cell.Look.Format, CultureInfo.InvariantCulture) ?? cell.Text ?? "";
            widths[column] = Math.Clamp(shown.Length + 4, widths[column], MostWidth);
        }

        return widths;
    }

    /// <summary>The headings and the rows. A column with any number in it is aligned to the right.</summary>
    private static IEnumerable<SheetCell[]> Cells(SummaryTable table)
    {
        int count = table.Headings.Count;
        SheetCell[][] rows =
        [
            .. table.Rows.Select(
                row => Enumerable.Range(0, count).Select(column => Cell(row.ElementAtOrDefault(column), column)).ToArray()),
        ];
        bool[] numeric = [.. Enumerable.Range(0, count).Select(column => rows.Any(row => row[column].Number is not null))];
        SheetCell[] headings = [.. table.Headings.Select(text => new SheetCell(text, null, new() { IsHeading = true }))];
        return rows.Prepend(headings).Select(row => row.Select(Aligned).ToArray());

        SheetCell Aligned(SheetCell cell, int column) =>
            numeric[column] ? cell with { Look = cell.Look with { RightIndent = 1 } } : cell;
    }

    private static SheetCell Cell(SummaryCell cell, int column)
    {
        if (cell.Number is double number)
        {
            return new(null, number, new(NumberColumnFormat.Of(number).Format));
        }

        // The first column names the rows, and may hold keys.
        if (column == 0 || SpeltFigure().Match(cell.Text ?? "") is not { Success: true } figure)
        {
            return new(Fitted(cell.Text), null, s_plain);
        }

        string percent = figure.Groups["percent"].Value;
        string format = $"0.{new string('0', figure.Groups["decimals"].Length)}{percent}";
        double value = double.Parse(figure.Value.TrimEnd('%'), CultureInfo.InvariantCulture);
        return new(null, percent.Length > 0 ? value / 100 : value, new(figure.Value[0] == '+' ? "+" + format : format));
    }

    /// <summary>A figure that the summary has rounded already, such as 0.125 or +1.5%.</summary>
    [GeneratedRegex(@"\A[+-]?(0|[1-9][0-9]{0,8})\.((?<decimals>[0-9]{3})|(?<decimals>[0-9]{1,4})(?<percent>%))\z")]
    private static partial Regex SpeltFigure();

    private static string? Fitted(string? text) =>
        text?.Length > WorkbookWriter.MaxText ? text[..(WorkbookWriter.MaxText - 1)] + "…" : text;

    private void WriteOpening(RunReport report, string? periods)
    {
        RatingJob job = report.Job;
        string levels = job.HasLevels ? " by " + string.Join(", ", job.Settings.Levels) : "";
        string plain = $"Credibility rating of {string.Join(", ", job.Settings.Measures)}{levels}";
        _workbook.AddRow([new(Fitted(job.Settings.Options.Text(JobOptions.Title) ?? plain), null, s_title)], 24);
        _workbook.AddRow([new(RunSummary.Opening(report), null, s_plain)]);
        _workbook.AddRow([]);
        if (periods is not null)
        {
            WriteLine("Experience period", periods);
        }

        foreach ((string label, string fact) in RunSummary.Facts(report))
        {
            WriteLine(label, fact);
        }
    }

    private void WriteFindings(RunReport report)
    {
        WriteTitle("Findings");
        if (report.Findings.Count == 0)
        {
            WriteLine("None", "");
        }

        IReadOnlyList<Finding> warnings = report.Warnings;
        foreach (Finding finding in report.Findings)
        {
            WriteLine(warnings.Contains(finding) ? finding.Code : $"{finding.Code} (allowed)", finding.Message);
        }

        foreach (string note in report.AllNotes)
        {
            WriteLine("note", note);
        }
    }

    private void WriteSection(SummarySection section)
    {
        WriteTitle(section.Title);
        foreach ((int place, SummaryTable table) in section.Tables.Index())
        {
            if (place > 0)
            {
                _workbook.AddRow([]);
            }

            foreach (SheetCell[] row in Cells(table))
            {
                _workbook.AddRow(row);
            }
        }
    }

    private void WriteJob(RunReport report)
    {
        WriteTitle("The job");
        foreach (string file in report.Files.Take(MostFiles))
        {
            WriteLine("input", Path.GetFileName(file));
        }

        if (report.Files.Count > MostFiles)
        {
            WriteLine("input", $"and {report.Files.Count - MostFiles:N0} more files");
        }

        foreach (IReadOnlyList<SummaryCell> option in RunPage.Options(report.Job).Rows)
        {
            WriteLine($"--{option[0].Text}", option[1].Text ?? "");
        }
    }

    private void WriteTitle(string title)
    {
        _workbook.AddRow([]);
        _workbook.AddRow([new(title, null, s_section)], 18);
    }

    /// <summary>A label, and text across the next columns. Spreadsheets do not fit a row's height to joined cells.</summary>
    private void WriteLine(string label, string text)
    {
        double lines = Math.Ceiling(Math.Max(label.Length / _widths[0], text.Length / _widths[1..LeastColumns].Sum()));
        _workbook.AddRow([new(label, null, s_prose), new(Fitted(text), null, s_prose)], Math.Min(lines * LinePoints, MostPoints));
        _workbook.Merge(2, LeastColumns);
    }
}
