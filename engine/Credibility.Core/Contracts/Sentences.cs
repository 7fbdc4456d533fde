namespace Credibility.Core.Contracts;

/// <summary>Small parts of the sentences of an explanation.</summary>
internal static class Sentences
{
    /// <summary>Whether a sum holds, so that it may be shown as one.</summary>
    public static bool Agree(double left, double right) =>
        Math.Abs(left - right) <= 1e-8 * Math.Max(Math.Abs(left), Math.Abs(right));

    /// <summary>A paragraph of those that are not empty.</summary>
    public static string Join(params IEnumerable<string> sentences) => string.Join(' ', sentences.Where(text => text.Length > 0));

    /// <summary>As in "a, b and c".</summary>
    public static string Listed(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }

    public static string Percent(double share, Func<double, string> format)
    {
        string text = format(share * 100);
        bool hasDecimals = text.Contains('.') && !text.Contains('e');
        return (hasDecimals ? text.TrimEnd('0').TrimEnd('.') : text) + "%";
    }
}
