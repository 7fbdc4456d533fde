namespace Credibility.Core;

/// <summary>Suggests what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    /// <summary>Fewer letters turn up in too many names by chance.</summary>
    private const int MinPart = 3;

    /// <summary>
    /// The candidate that the name may misspell, abbreviate or contain, whatever the case and punctuation; null if none is near.
    /// </summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        string typed = Letters(name);
        return candidates
            .Where(candidate => IsNear(typed, Letters(candidate)))
            .OrderByDescending(candidate => IsMisspelt(typed, Letters(candidate)))
            .ThenBy(candidate => Edits(typed, Letters(candidate)))
            .FirstOrDefault();
    }

    /// <summary>A sentence that names the nearest candidate, after a space; empty if none is near.</summary>
    public static string Suggestion(string name, IEnumerable<string> candidates) =>
        Nearest(name, candidates) is { } nearest ? $" The nearest is '{nearest}'." : "";

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static bool IsNear(string typed, string known) =>
        typed.Length > 0 && (IsMisspelt(typed, known) || IsShortFor(typed, known) || IsShortFor(known, typed));

    /// <summary>One slip is allowed from three letters on, two from seven, and so on.</summary>
    private static bool IsMisspelt(string typed, string known) =>
        Edits(typed, known) <= (Math.Max(typed.Length, known.Length) + 1) / 4;

    /// <summary>A part of the whole, such as "loss" of "paid_loss", or a contraction, such as "yr" for "year".</summary>
    private static bool IsShortFor(string part, string whole)
    {
        if (part.Length >= MinPart && whole.Contains(part, StringComparison.Ordinal))
        {
            return true;
        }

        int matched = 0;
        foreach (char letter in whole)
        {
            matched += matched < part.Length && part[matched] == letter ? 1 : 0;
        }

        return matched == part.Length && part.Length > 1 && part[0] == whole[0] && 3 * part.Length >= whole.Length;
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int Edits(string from, string to)
    {
        int[] before = [], last = [.. Enumerable.Range(0, to.Length + 1)];
        for (int i = 1; i <= from.Length; i++)
        {
            int[] costs = new int[to.Length + 1];
            costs[0] = i;
            for (int j = 1; j <= to.Length; j++)
            {
                int replaced = last[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                costs[j] = Math.Min(replaced, Math.Min(last[j], costs[j - 1]) + 1);
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    costs[j] = Math.Min(costs[j], before[j - 2] + 1);
                }
            }

            before = last;
            last = costs;
        }

        return last[to.Length];
    }
}
