using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using Credibility.IO.Text;

namespace Credibility.IO.Formats.Csv;

/// <summary>Spells one field of a CSV file. Each method returns the length, and may overwrite the room beyond it.</summary>
internal static class CsvField
{
    /// <summary>Room for any number, integer or date, or for the marks around a text, and the separator after it.</summary>
    public const int RoomBytes = ShortestNumber.RoomBytes + 1;

    // Spreadsheets in many countries split at semicolons or tabs, which would start a new cell within the text.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(",\"\r\n;\t"u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PutNumber(double value, bool whole, Span<byte> room)
    {
        if (double.IsNaN(value))
        {
            return 0;
        }

        if (!whole)
        {
            return ShortestNumber.Format(value, room);
        }

        ((long)value).TryFormat(room, out int length, default, CultureInfo.InvariantCulture);
        return length;
    }

    /// <summary>Needs room for twice the text, besides <see cref="RoomBytes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int PutText(ReadOnlySpan<byte> text, Span<byte> room)
    {
        // Outside quotes, a reader drops outer spaces, and an end-of-file or byte-order mark at the start of a line.
        bool quoted = text.ContainsAny(NeedQuotes)
            || text is [(byte)' ' or 0x1A, ..] or [0xEF, 0xBB, 0xBF, ..] or [.., (byte)' '];
        int length = 0;
        if (quoted)
        {
            room[length++] = (byte)'"';
        }

        if (FormulaGuard.IsNeeded(text))
        {
            room[length++] = FormulaGuard.Mark;
        }

        if (!quoted)
        {
            text.CopyTo(room[length..]);
            return length + text.Length;
        }

        foreach (byte character in text)
        {
            room[length++] = character;
            if (character == '"')
            {
                room[length++] = character;
            }
        }

        room[length] = (byte)'"';
        return length + 1;
    }
}
