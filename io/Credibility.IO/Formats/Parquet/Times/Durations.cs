using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Credibility.IO.Tables;
using ParquetSharp;

namespace Credibility.IO.Formats.Parquet.Times;

/// <summary>Reads lengths of time as days: counts of a part of a second, and the format's own intervals.</summary>
internal static class Durations
{
    public const int IntervalBytes = 12;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToDays(ReadOnlySpan<long> counts, Span<double> days, int scale)
    {
        for (int i = 0; i < counts.Length; i++)
        {
            days[i] = Days(counts[i], scale);
        }
    }

    public static double Days(long count, int scale) =>
        count == PandasPeriod.NotATime ? double.NaN : count / (double)StoredValues.PerDay(scale);

    public static void ToDays(ReadOnlySpan<FixedLenByteArray> intervals, Span<double> days, TextArena _)
    {
        for (int i = 0; i < intervals.Length; i++)
        {
            (uint months, days[i]) = Parts(intervals[i]);
            if (months > 0)
            {
                throw new NotSupportedException(
                    "an interval counts months, which have no fixed length. Export it as a number of days or years");
            }
        }
    }

    public static int Format(FixedLenByteArray interval, Span<byte> text)
    {
        (uint months, double days) = Parts(interval);
        if (months == 0)
        {
            return KeySources.FormatFloat(days, text);
        }

        Utf8.TryWrite(text, CultureInfo.InvariantCulture, $"{months} months {days} days", out int length);
        return length;
    }

    /// <summary>An interval is three counts: of months, days and milliseconds.</summary>
    private static (uint Months, double Days) Parts(FixedLenByteArray interval)
    {
        ReadOnlySpan<byte> bytes = interval.Bytes(IntervalBytes);
        uint months = BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        uint days = BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]);
        uint milliseconds = BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]);
        return (months, days + Days(milliseconds, 3));
    }
}
