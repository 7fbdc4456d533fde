using TimeZoneConverter;

namespace Credibility.IO.Text;

/// <summary>The system's time zones by their IANA names, such as Europe/Berlin.</summary>
internal static class TimeZones
{
    /// <summary>Null if this machine does not know it.</summary>
    public static TimeZoneInfo? Find(string name)
    {
        // Windows has names of its own, which .NET translates only with the culture data that we leave out.
        if (OperatingSystem.IsWindows() && TZConvert.TryIanaToWindows(name, out string? translated))
        {
            name = translated;
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone) ? zone : null;
    }
}
