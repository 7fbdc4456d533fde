using Credibility.Core.Contracts;
using Credibility.IO.Segments;

namespace Credibility.Pipeline.Store;

/// <summary>What a stored table is called, what its rows stand for, and the names of its columns.</summary>
internal sealed record TableHeading(string Name, FitKey Key, string[] Columns);

/// <summary>Named tables of numbers in a segment: a note with their headings, and a frame for each column.</summary>
internal static class StoredTables
{
    public static void WriteTables(this SegmentFile file, NoteKind kind, OrderedDictionary<string, FitTable> tables)
    {
        List<TableHeading> headings = [];
        foreach ((string name, FitTable table) in tables)
        {
            headings.Add(new TableHeading(name, table.Key, [.. table.Select(column => column.Key)]));
            foreach ((_, double[] numbers) in table)
            {
                file.WriteAll<double>(FrameKind.Numbers, (int)kind, numbers);
            }
        }

        file.WriteNote(kind, [.. headings], StoreNotes.Default.TableHeadingArray);
    }

    /// <exception cref="DamagedSegmentException">The segment lacks them, or they are not whole.</exception>
    public static OrderedDictionary<string, FitTable> ReadTables(this Segment segment, NoteKind kind)
    {
        TableHeading[] headings = segment.ReadNote(kind, StoreNotes.Default.TableHeadingArray);
        var frames = new Queue<Frame>(segment.OfKind(FrameKind.Numbers).Where(frame => frame.Owner == (int)kind));
        if (frames.Count != headings.Sum(heading => heading.Columns.Length))
        {
            throw segment.File.Damaged("does not have the columns that it lists");
        }

        OrderedDictionary<string, FitTable> tables = [];
        foreach (TableHeading heading in headings)
        {
            var table = new FitTable(heading.Key);
            foreach (string column in heading.Columns)
            {
                table.Add(column, segment.File.ReadAll<double>(frames.Dequeue()));
            }

            tables.Add(heading.Name, table);
        }

        return tables;
    }
}
