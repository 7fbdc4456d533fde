using Credibility.Core.Contracts;

namespace Credibility.Pipeline.Jobs;

/// <summary>The period that dates are counted in. The values from a month up are numbers of months.</summary>
internal enum PeriodUnit
{
    Day = 0,
    Month = 1,
    Quarter = 3,
    Half = 6,
    Year = 12,
}

internal static class PeriodUnits
{
    public static PeriodUnit? Read(OptionValues options) =>
        options.Choice(JobOptions.PeriodUnit, "year", "half", "quarter", "month", "day") is { } name
            ? Enum.Parse<PeriodUnit>(name, ignoreCase: true)
            : null;
}
