using Credibility.IO.Columns;

namespace Credibility.IO.Text;

/// <summary>How one text column spells its numbers or dates.</summary>
internal sealed class ValueStyle
{
    /// <summary>For text of which there is no sample.</summary>
    public static ValueStyle Plain { get; } = new();

    /// <summary>What the sample held, for people to read: <c>number</c>, <c>date</c> or <c>text</c>.</summary>
    public string Type { get; init; } = "text";

    private bool ReadsDates { get; } = true;

    /// <summary>
    /// Stores the value of a field, which has no quotes but may have spaces around it. What is missing or unreadable is NaN.
    /// The batch's earlier rows must already hold their values, NaN for nulls.
    /// </summary>
    /// <exception cref="InputException">The value can be read in two ways, and nothing settles which.</exception>
    public void Store(ReadOnlySpan<byte> utf8, NumberColumn column, int row, bool allowDates) =>
        TextNumbers.Store(utf8, column, row, allowDates && ReadsDates);
}
