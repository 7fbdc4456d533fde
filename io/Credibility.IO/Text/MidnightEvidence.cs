namespace Credibility.IO.Text;

/// <summary>Whether a column's dates are the midnights of a zone east of Greenwich, written in UTC and so a day early.</summary>
internal sealed class MidnightEvidence
{
    private const int Hour = 60, Day = 24 * Hour;

    // No zone is more than 14 hours ahead. Times around noon are also a usual way to write a plain day.
    private const int EarliestMidnight = 10 * Hour, Afternoon = 13 * Hour;

    private int _earliest = Day;
    private int _latest;
    private bool _someAreOther;
    private bool _someAreWithinMonth;
    private string? _example;

    /// <summary>The first such value, if all the dates are at one time of day, give or take summer time.</summary>
    public string? Example =>
        _someAreOther || _latest - _earliest is not (0 or Hour) || (_latest < Afternoon && _someAreWithinMonth) ? null : _example;

    public void See(in DateSpelling date, TimeText time, string value)
    {
        int minutes = time.Minutes == 0 ? Day : time.Minutes;
        _someAreOther |= minutes < EarliestMidnight || minutes % 15 != 0 || time.HasSeconds || !ZoneText.IsUtc(time.Zone);
        (_earliest, _latest) = (Math.Min(_earliest, minutes), Math.Max(_latest, minutes));
        if (minutes < Day && !_someAreOther)
        {
            _example ??= value;
            _someAreWithinMonth |= !date.EndsMonth;
        }
    }
}
