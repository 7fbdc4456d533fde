using System.Globalization;
using System.Text;
using Credibility.IO.Tables;

namespace Credibility.IO.Text;

/// <summary>The one spelling of each key, whatever the machine's locale.</summary>
internal static class KeyText
{
    /// <summary>Room for any integer or date.</summary>
    public const int MaxBytes = 32;

    /// <summary>Writes an integer or date key as UTF-8 and returns its length, which is 0 for a missing key.</summary>
    public static int Format(in Key key, KeyType type, Span<byte> destination)
    {
        if (key.IsMissing)
        {
            return 0;
        }

        int length;
        bool fits = type switch
        {
            KeyType.Date => CalendarText.TryFormat(key.Integer, destination, out length),
            KeyType.UInt64 => key.Low.TryFormat(destination, out length, default, CultureInfo.InvariantCulture),
            _ => key.Integer.TryFormat(destination, out length, default, CultureInfo.InvariantCulture),
        };
        return fits ? length : throw new ArgumentException("The key does not fit.", nameof(destination));
    }

    /// <summary>Any key as a string, which is empty for a missing one.</summary>
    public static string ToString(in Key key, KeyType type)
    {
        if (key.Tag != Key.IntegerTag)
        {
            return Encoding.UTF8.GetString(key.Text);
        }

        Span<byte> text = stackalloc byte[MaxBytes];
        return Encoding.UTF8.GetString(text[..Format(key, type, text)]);
    }
}
