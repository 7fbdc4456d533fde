using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Credibility.IO.Columns;

namespace Credibility.IO.Text;

/// <summary>Reads numbers and periods that a file holds as text.</summary>
internal static class TextNumbers
{
    /// <summary>
    /// Stores the value of the text. Empty text and NaN are missing, and text that is no number is also noted in
    /// <see cref="NumberColumn.Unreadable"/>. The batch's earlier rows must already hold their values, NaN for nulls.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Store(ReadOnlySpan<byte> utf8, NumberColumn column, int row, bool allowDates)
    {
        ReadOnlySpan<byte> text = utf8[Ascii.Trim(utf8)];
        if (text.IsEmpty)
        {
            column.Values[row] = double.NaN;
        }
        else if (allowDates && CalendarText.TryParse(text, out int day, out _) && (column.HoldsDates || !HasValue(column, row)))
        {
            column.HoldsDates = true;
            column.Values[row] = day;
        }
        else if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && (!column.HoldsDates || double.IsNaN(value)))
        {
            column.Values[row] = value;
        }
        else
        {
            column.Values[row] = double.NaN;
            column.Unreadable[row] = Encoding.UTF8.GetString(utf8);
        }
    }

    private static bool HasValue(NumberColumn column, int rows) => column.Values.AsSpan(0, rows).ContainsAnyExcept(double.NaN);
}
