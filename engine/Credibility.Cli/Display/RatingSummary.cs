using Credibility.Batch.Reporting;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Stages;

namespace Credibility.Cli.Display;

/// <summary>What <c>rate</c> prints: the fit, the spread of credibility, the controls, and a small book's premiums.</summary>
internal static class RatingSummary
{
    /// <summary>Warnings come last, where a long summary cannot push them off the screen.</summary>
    public static void WriteWithWarnings(Terminal terminal, RunReport report)
    {
        Write(terminal.Out, report);
        terminal.Out.Flush();
        foreach (string note in report.Notes)
        {
            terminal.Tell("note", note);
        }

        if (FolderNote(report.Job) is { } misnamed)
        {
            terminal.Tell("note", misnamed);
        }

        foreach (Finding warning in report.Warnings)
        {
            terminal.Warn(warning);
        }
    }

    public static void Write(TextWriter writer, RunReport report)
    {
        RatingJob job = report.Job;
        writer.WriteLine(RunSummary.Opening(report));
        foreach ((string label, string fact) in RunSummary.Facts(report))
        {
            writer.WriteLine(Terminal.Printable($"{label + ":",-7} {fact}"));
        }

        foreach (SummarySection section in RunSummary.Sections(report))
        {
            Section(writer, section.Title, section.Tables);
        }

        if (report.ErrorNote is { } note)
        {
            writer.WriteLine();
            Array.ForEach(note.Split(". ", 2), sentence => writer.WriteLine(Terminal.Printable($"{sentence.TrimEnd('.')}.")));
        }

        double seconds = report.Stages.Sum(stage => stage.Time.TotalSeconds);
        writer.WriteLine();
        writer.WriteLine(job.Out is null
            ? $"Done in {seconds:0.00} s. Add --out DIR to write the results."
            : Terminal.Printable($"Done in {seconds:0.00} s. The results are in {job.Out}"));
    }

    /// <summary>A name such as <c>mods.csv</c> suggests one file, but only <c>.xlsx</c> gives one.</summary>
    private static string? FolderNote(RatingJob job) => Path.GetExtension(job.Out)?.ToUpperInvariant() switch
    {
        ".CSV" when job.Format == OutputFormat.Csv => $"{job.Out} is a folder, with a CSV file for each table.",
        ".CSV" or ".XLS" or ".XLSM" or ".ODS" => $"{job.Out} is a folder, not a file. For CSV files in it, give --format csv. "
            + "For one workbook, give --out NAME.xlsx.",
        ".PARQUET" => $"{job.Out} is a folder of several tables, not one Parquet file.",
        _ => null,
    };

    private static void Section(TextWriter writer, string title, IReadOnlyList<SummaryTable> tables)
    {
        string heading = $"\n{title}";
        foreach (SummaryTable table in tables.Where(table => table.Rows.Count > 0))
        {
            writer.WriteLine(heading);
            TextTable.Write(writer, table);
            heading = "";
        }
    }
}
