namespace Credibility.IO.Formats.Parquet.Times;

/// <summary>Recognises dates stored as the instants of midnight east of Greenwich, which fall on the day before in UTC.</summary>
internal static class LocalMidnights
{
    // The rest may be such as open ends, or dates from before the zones.
    private const double MinShare = 0.9;

    private static readonly TimeSpan s_earliest = TimeSpan.FromHours(10);
    private static readonly TimeSpan s_latest = TimeSpan.FromHours(23);

    /// <summary>The usual time of day in UTC, if nearly all are that midnight or its summer time.</summary>
    public static TimeSpan? Find(IReadOnlyList<TimeSpan> times)
    {
        TimeSpan usual = times.Where(time => time != TimeSpan.Zero).CountBy(time => time)
            .OrderByDescending(count => count.Value).FirstOrDefault().Key;
        if (usual < s_earliest || usual > s_latest || usual.TotalMinutes % 15 != 0)
        {
            return null;
        }

        // London's midnight is 23:00 in summer, and 24:00 in winter.
        int alike = times.Select(time => time == TimeSpan.Zero ? TimeSpan.FromDays(1) : time)
            .Count(time => (time - usual).Duration().TotalMinutes is 0 or 30 or 60);
        return alike >= MinShare * times.Count ? usual : null;
    }
}
