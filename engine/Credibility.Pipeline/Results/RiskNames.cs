using Credibility.Core.Passes;
using Credibility.IO.Tables;
using Credibility.IO.Text;
using Credibility.Pipeline.Keys;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Results;

/// <summary>Lets a model's message point at a risk, though a model never sees keys.</summary>
internal static class RiskNames
{
    /// <summary>The first risk, in the order of the partitions, for which an output of the map is above 0.</summary>
    public static string First(IRiskPages risks, NodeMap map, int output, Tree tree, ResultLayout layout)
    {
        string? name = null;
        for (int partition = risks.Numbers.First; partition < risks.Numbers.End; partition++)
        {
            using var longKeys = new TextArena();
            risks.Map(partition, map, longKeys, (page, _, outputs) => name ??= FirstIn(page, outputs[output], tree, layout));
            if (name is not null)
            {
                return name;
            }
        }

        return "";
    }

    private static string? FirstIn(RiskPage page, ReadOnlySpan<double> marks, Tree tree, ResultLayout layout)
    {
        for (int row = 0; row < page.Rows; row++)
        {
            if (marks[row] > 0)
            {
                return Name(page, row, tree, layout);
            }
        }

        return null;
    }

    private static string Name(RiskPage page, int row, Tree tree, ResultLayout layout)
    {
        var path = new Key[tree.Depth + 1];
        tree.PathTo(page.Parents[row], path.AsSpan(0, tree.Depth));
        path[^1] = page.Keys[row];
        return string.Join(
            ", ", path.Select((key, level) => $"{layout.KeyNames[level]} '{KeyText.ToString(key, layout.KeyTypes[level])}'"));
    }
}
