namespace Credibility.IO.Tables;

/// <summary>The memory that reading a column takes, as far as a file shows it before its rows are read.</summary>
/// <param name="HeldBytes">The pages and the dictionary that one reader holds whole.</param>
/// <param name="TextBytes">The usual length of a value, if it is text.</param>
internal readonly record struct Footprint(long HeldBytes, int TextBytes)
{
    /// <summary>Text up to this length fits in the margins of a memory budget, and need not be measured well.</summary>
    public const int ShortTextBytes = 64;
}
