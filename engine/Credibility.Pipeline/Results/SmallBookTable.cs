using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>The results of a book so small that the summary shows them all.</summary>
internal static class SmallBookTable
{
    private const int MaxRisks = 25;

    public static SummaryTable? Of(IReadOnlyList<IRiskPages> book, Tree tree, NodeMap rater, ResultLayout layout)
    {
        if (book.Sum(risks => risks.Count) > MaxRisks)
        {
            return null;
        }

        var rows = new List<(int Parent, Key Leaf, List<SummaryCell> Cells)>();
        using var longKeys = new TextArena();
        foreach ((IRiskPages risks, int partition) in
            book.SelectMany(risks => Enumerable.Range(risks.Numbers.First, risks.Numbers.Count), ValueTuple.Create))
        {
            risks.Map(partition, rater, longKeys, (page, _, results) =>
            {
                for (int row = 0; row < page.Rows; row++)
                {
                    var path = new Key[tree.Depth + 1];
                    tree.PathTo(page.Parents[row], path.AsSpan(0, tree.Depth));
                    path[^1] = page.Keys[row];
                    List<SummaryCell> cells = [.. path.Select((key, level) => KeyText.ToString(key, layout.KeyTypes[level]))];
                    for (int column = 0; column < results.Width; column++)
                    {
                        cells.Add(Cell(layout.Results[column], results[column][row]));
                    }

                    rows.Add((page.Parents[row], path[^1], cells));
                }
            });
        }

        rows.Sort((a, b) => a.Parent != b.Parent ? a.Parent - b.Parent : KeyOrder.Compare(a.Leaf, b.Leaf, layout.KeyTypes[^1]));
        return new SummaryTable(
            [.. layout.KeyNames, .. layout.Results.Select(column => column.Name)], [.. rows.Select(row => row.Cells)]);
    }

    private static SummaryCell Cell(ResultColumn column, double value)
    {
        if (double.IsNaN(value))
        {
            return default;
        }

        return column.Labels is { } labels ? labels[(int)value] : value;
    }
}
