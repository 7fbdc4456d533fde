using System.Globalization;
using System.Text;
using Credibility.Core;
using Credibility.IO.Tables;
using Credibility.Pipeline.Store;

namespace Credibility.Pipeline.Checks.Keys;

/// <summary>Finds keys that were saved as rounded numbers, so that different ones became the same.</summary>
internal static class RoundedKeys
{
    private const int DigitsOfExcel = 15;

    /// <summary>Whether a key is a number with more digits than Excel keeps, and those are zeros.</summary>
    public static bool IsZeroEnded(ReadOnlySpan<byte> text) => text.Length > DigitsOfExcel
        && text[0] != '0'
        && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9')
        && !text[DigitsOfExcel..].ContainsAnyExcept((byte)'0');

    /// <param name="column">The level's name.</param>
    /// <param name="pass">Shows its keys, of which some are rounded.</param>
    public static Finding Describe(string column, Action<KeyVisitor> pass)
    {
        var gate = new Lock();
        long count = 0;
        byte[]? least = null;
        pass((keys, _) =>
        {
            foreach (ref readonly Key key in keys)
            {
                if (IsZeroEnded(key.Text) || (NumberKey.TryRead(key.Text, out NumberKey number) && number.IsRounded))
                {
                    lock (gate)
                    {
                        count++;
                        least = least is null || key.Text.SequenceCompareTo(least) < 0 ? key.Text.ToArray() : least;
                    }
                }
            }
        });
        return new Finding(RunCodes.KeyRounded, string.Create(
            CultureInfo.InvariantCulture,
            $"Keys in '{column}' are rounded numbers, such as '{Encoding.UTF8.GetString(least!)}' ({count:N0} in all). Excel "
            + $"saves long numbers so, and keys that differed in their last digits are then rated as one. Export the column "
            + $"again from its source, as text."));
    }
}
