using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Times;

/// <summary>Shows timestamps as a zone's clocks do, for one thread. The zone is asked once about each day that is met.</summary>
/// <param name="zone">Null shows them as they are stored.</param>
/// <param name="scale">The digits behind the point of their seconds.</param>
internal sealed class ZoneClock(TimeZoneInfo? zone, int scale)
{
    private const long Billion = 1_000_000_000;

    // Within the years 1 to 9999. The days beyond take the offset of the nearest.
    private const long FirstDay = -719_160;
    private const long LastDay = 2_932_894;

    private readonly Dictionary<long, Offsets> _days = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToDays(ReadOnlySpan<long> stored, Span<double> days, TextArena _)
    {
        for (int i = 0; i < stored.Length; i++)
        {
            days[i] = Show(StoredValues.Instant(stored[i], scale)).Day;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToDays(ReadOnlySpan<Int96> stored, Span<double> days, TextArena _)
    {
        for (int i = 0; i < stored.Length; i++)
        {
            days[i] = Show(StoredValues.Instant(stored[i])).Day;
        }
    }

    public int Format(long stored, Span<byte> text) => Format(StoredValues.Instant(stored, scale), text);

    public int Format(Int96 stored, Span<byte> text) => Format(StoredValues.Instant(stored), text);

    /// <summary>When clocks go back, an hour comes twice. Its second pass has the offset, so that its keys stay apart.</summary>
    private int Format((long Day, long Nanosecond) instant, Span<byte> text)
    {
        int length = KeySources.FormatInstant(Show(instant), text);
        if (zone is null)
        {
            return length;
        }

        long second = instant.Nanosecond / Billion;
        int offset = OffsetAt(instant.Day, second);
        int setBack = OffsetAt(instant.Day - 1, second) - offset;
        if (setBack <= 0 || OffsetAt(instant.Day, second - setBack) == offset)
        {
            return length;
        }

        (int hours, int minutes) = Math.DivRem(Math.Abs(offset) / 60, 60);
        string sign = offset < 0 ? "-" : "+";
        Utf8.TryWrite(text[length..], CultureInfo.InvariantCulture, $"{sign}{hours:D2}:{minutes:D2}", out int added);
        return length + added;
    }

    private (long Day, long Nanosecond) Show((long Day, long Nanosecond) instant)
    {
        if (zone is null)
        {
            return instant;
        }

        long shifted = instant.Nanosecond + (Billion * OffsetAt(instant.Day, instant.Nanosecond / Billion));
        (long days, long nanosecond) = StoredValues.Instant(shifted, 9);
        return (instant.Day + days, nanosecond);
    }

    /// <summary>A negative second lies in the day before.</summary>
    private int OffsetAt(long day, long second)
    {
        if (second < 0)
        {
            (day, second) = (day - 1, second + StoredValues.SecondsPerDay);
        }

        day = Math.Clamp(day, FirstDay, LastDay);
        ref Offsets offsets = ref CollectionsMarshal.GetValueRefOrAddDefault(_days, day, out bool known);
        if (!known)
        {
            offsets = Survey(day);
        }

        return second < offsets.Change ? offsets.Before : offsets.After;
    }

    /// <summary>Finds by halving the second at which the offset changes, which it does once a day at most.</summary>
    private Offsets Survey(long day)
    {
        (int early, int late) = (0, (int)StoredValues.SecondsPerDay - 1);
        (int before, int after) = (Ask(early), Ask(late));
        while (before != after && late - early > 1)
        {
            int middle = (early + late) / 2;
            (early, late) = Ask(middle) == before ? (middle, late) : (early, middle);
        }

        return new Offsets(before, late, after);

        int Ask(int second) => (int)zone!.GetUtcOffset(DateTime.UnixEpoch.AddDays(day).AddSeconds(second)).TotalSeconds;
    }

    /// <summary>The seconds by which clocks are ahead of UTC, before and from one second of a day in UTC.</summary>
    private readonly record struct Offsets(int Before, int Change, int After);
}
