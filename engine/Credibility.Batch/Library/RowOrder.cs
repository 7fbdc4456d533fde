using Credibility.IO.Tables;
using Credibility.IO.Text;

namespace Credibility.Batch.Library;

/// <summary>Puts a table's rows in the order that its CSV file has.</summary>
internal static class RowOrder
{
    /// <summary>Sorts by the first columns, which are keys.</summary>
    public static OutputColumn[] ByKeys(OutputColumn[] table, int keyColumns)
    {
        KeyOutput[] keys = [.. table.Take(keyColumns).Cast<KeyOutput>()];
        int[] order = Sort(keys.Length == 0 ? 0 : keys[0].Values.Length, keys);
        for (int i = 0; i < table.Length; i++)
        {
            table[i] = table[i] is KeyOutput column
                ? new KeyOutput(column.Name, column.Type, Gather(column.Values, order))
                : new NumberOutput(table[i].Name, Gather(((NumberOutput)table[i]).Values, order));
        }

        return table;
    }

    /// <summary>Merges the stretches that are in order already, of which the partitions leave few and long ones.</summary>
    private static int[] Sort(int rows, KeyOutput[] keys)
    {
        int[] order = [.. Enumerable.Range(0, rows)], merged = new int[rows];
        List<int> ends = [.. Enumerable.Range(1, rows).Where(end => end == rows || Precedes(end, end - 1, keys))];
        while (ends.Count > 1)
        {
            List<int> longer = [];
            for (int i = 0, start = 0; i < ends.Count; i += 2, start = longer[^1])
            {
                longer.Add(ends[Math.Min(i + 1, ends.Count - 1)]);
                Merge(order.AsSpan(start..ends[i]), order.AsSpan(ends[i]..longer[^1]), merged.AsSpan(start), keys);
            }

            (order, merged, ends) = (merged, order, longer);
        }

        return order;
    }

    private static void Merge(ReadOnlySpan<int> left, ReadOnlySpan<int> right, Span<int> merged, KeyOutput[] keys)
    {
        int i = 0, j = 0, next = 0;
        while (i < left.Length && j < right.Length)
        {
            merged[next++] = Precedes(right[j], left[i], keys) ? right[j++] : left[i++];
        }

        (i < left.Length ? left[i..] : right[j..]).CopyTo(merged[next..]);
    }

    private static bool Precedes(int row, int other, KeyOutput[] keys)
    {
        foreach (KeyOutput key in keys)
        {
            if (KeyOrder.Compare(key.Values[row], key.Values[other], key.Type) is not 0 and int order)
            {
                return order < 0;
            }
        }

        return false;
    }

    private static T[] Gather<T>(T[] values, int[] order)
    {
        T[] gathered = GC.AllocateUninitializedArray<T>(order.Length);
        for (int row = 0; row < order.Length; row++)
        {
            gathered[row] = values[order[row]];
        }

        return gathered;
    }
}
