using System.Text;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>The apostrophe that keeps a spreadsheet from running a key, put on in such a way that it can be taken off.</summary>
internal static class FormulaGuard
{
    public const byte Mark = (byte)'\'';

    /// <summary>Text that already looks guarded is guarded again, or two keys would be written alike.</summary>
    public static bool IsNeeded(ReadOnlySpan<byte> text) => text.TrimStart(Mark).TrimStart((byte)' ') switch
    {
        [(byte)'=' or (byte)'+' or (byte)'@' or (byte)'\t' or (byte)'\r' or (byte)'\n', ..] => true,
        [(byte)'-', ..] negative => !DecimalText.TryRead(negative, out _),
        _ => false,
    };

    public static ReadOnlySpan<byte> Remove(ReadOnlySpan<byte> text) =>
        text is [Mark, .. var rest] && IsNeeded(rest) ? rest : text;

    public static string Remove(string name) => Encoding.UTF8.GetString(Remove(Encoding.UTF8.GetBytes(name)));

    /// <summary>Whether these are the columns of our results. In any other file, an apostrophe is part of its key.</summary>
    public static bool IsUsedWith(string[] names) => names.Contains("observations")
        && Array.Exists(names, name => name == "premium" || name.StartsWith("premium_", StringComparison.Ordinal));
}
