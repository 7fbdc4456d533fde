using Credibility.Batch.Inspecting;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;

namespace Credibility.Cli.Display;

/// <summary>What <c>inspect</c> prints: a section for each group of files that are alike, then the warnings and faults.</summary>
internal static class InspectionReport
{
    private const int MaxPaths = 3;
    private const int MaxMessages = 20;
    private const int LongestValue = 24;

    public static void Write(Terminal terminal, IReadOnlyList<InspectedFile> files)
    {
        InspectedFile[][] groups =
        [
            .. files.Where(file => file.Fault is null || file.Columns.Count > 0)
                .GroupBy(file => file.Likeness, (_, alike) => alike.ToArray()),
        ];
        foreach ((int i, InspectedFile[] group) in groups.Index())
        {
            terminal.Out.Write(i > 0 ? "\n" : "");
            WriteGroup(terminal.Out, group);
        }

        if (groups.Length > 1)
        {
            InspectedFile[] sound = [.. files.Where(file => file.Fault is null)];
            terminal.Out.WriteLine($"\nIn all: {Count(sound.Sum(file => file.Rows), "row")} in {Count(sound.Length, "file")}");
        }

        terminal.Out.Flush();
        IEnumerable<Finding?> doubts =
            groups.Select(group => group[0]).Where(file => file.Fault is null).SelectMany(
                file => file.Columns, (_, c) => c.Doubt);
        Tell(terminal, "warning", doubts.Concat(files.SelectMany(file => file.Warnings)).Select(doubt => doubt?.ToString()));

        // The fault of a single file is the command's own last word.
        Tell(terminal, "error", files.Count > 1 ? files.Select(file => file.Fault) : []);
    }

    private static void Tell(Terminal terminal, string kind, IEnumerable<string?> messages)
    {
        string[] all = [.. messages.OfType<string>().Distinct()];
        foreach (string message in all.Take(MaxMessages))
        {
            terminal.Tell(kind, message);
        }

        if (all.Length > MaxMessages)
        {
            terminal.Tell(
                kind, $"{TextTable.Number(all.Length - MaxMessages)} more are not shown. Inspect fewer files to see them.");
        }
    }

    private static void WriteGroup(TextWriter writer, InspectedFile[] files)
    {
        InspectedFile first = files[0];
        string rows = first.Fault is null ? Count(files.Sum(file => file.Rows), "row") : "cannot be read to the end";
        writer.WriteLine(
            files.Length == 1 ? $"{Terminal.Printable(first.Path)}: {rows}" : $"{Count(files.Length, "file")} alike: {rows}");
        int listed = files.Length == 1 ? 0 : MaxPaths;
        foreach (InspectedFile file in files.Take(listed))
        {
            writer.WriteLine($"  {Terminal.Printable(file.Path)}{(file.Fault is null ? $": {Count(file.Rows, "row")}" : "")}");
        }

        if (files.Length > MaxPaths)
        {
            writer.WriteLine($"  and {TextTable.Number(files.Length - MaxPaths)} more");
        }

        WriteTable(
            writer,
            ["detected", "as", "override with"],
            [.. first.Detections.Select(
                found => new SummaryCell[] { found.Aspect, Value(found, files), found.Option ?? "" })]);
        WriteTable(
            writer,
            ["column", "type", "as a key", "as a number or date"],
            [.. first.Columns.Select(
                each => new SummaryCell[] { each.Column.Name, each.Column.Type, Keys(each), Numbers(each) })]);
    }

    private static void WriteTable(TextWriter writer, string[] headings, SummaryCell[][] rows)
    {
        if (rows.Length > 0)
        {
            writer.WriteLine();
            TextTable.Write(writer, new SummaryTable(headings, rows));
        }
    }

    private static string Value(Detection found, InspectedFile[] files) =>
        files.All(file => file.Detections.Contains(found)) ? found.Value : $"{found.Value} (in the first file)";

    private static string Keys(InspectedColumn column) => column.AsKey switch
    {
        { Refusal: not null } => "-",
        { Values: [] } => "(empty)",
        { Values: var values } => string.Join("  ", column.IsText ? values.Select(Quoted) : values),
    };

    private static string Numbers(InspectedColumn column) => column.AsNumber switch
    {
        { Refusal: not null } => column.Doubt is null ? "-" : "(see the warning)",
        { Values: [] } sample => sample.Unreadable is null ? "(empty)" : "-",
        var sample => string.Join("  ", sample.Values) + (sample.Unreadable is { } text ? $"  (but not {Quoted(text)})" : ""),
    };

    private static string Quoted(string text)
    {
        if (text.Length <= LongestValue)
        {
            return $"'{text}'";
        }

        int end = char.IsLowSurrogate(text[LongestValue]) ? LongestValue - 1 : LongestValue;
        return $"'{text[..end]}...'";
    }

    private static string Count(long count, string noun) => $"{TextTable.Number(count)} {noun}{(count == 1 ? "" : "s")}";
}
