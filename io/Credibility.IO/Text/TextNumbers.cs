using Credibility.IO.Columns;

namespace Credibility.IO.Text;

/// <summary>Reads numbers and periods from text of which there is no sample, such as a folder's name.</summary>
internal static class TextNumbers
{
    /// <inheritdoc cref="ValueStyle.Store"/>
    public static void Store(ReadOnlySpan<byte> utf8, NumberColumn column, int row, bool allowDates) =>
        ValueStyle.Plain.Store(utf8, column, row, allowDates);
}
