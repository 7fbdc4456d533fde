using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The book's periods, numbered from 0 for its first.</summary>
internal sealed record Calendar(Periods Periods)
{
    public const string OriginKey = "origin";
    public const int ConstantCount = 5, MaxPeriods = 40_000;

    /// <summary>In periods: far above the rounding of a time, and far below any gap that is meant.</summary>
    public const double Rounding = 1e-6;

    /// <summary>The number of the period that premiums are for.</summary>
    public int Next => (int)Math.Round(Position(Periods.Next));

    public double[] Constants => [(int)Periods.Scale, Periods.First, Periods.Last, Periods.Step, Periods.Months];

    public string Unit => Clock.Length(Periods.Scale, Periods.Step);

    public static Calendar From(double[] constants) =>
        new(new Periods((PeriodScale)constants[0], constants[1], constants[2], constants[3]) { Months = (int)constants[4] });

    /// <summary>Frozen parameters bring their own length of a period. A book that is too long to walk is refused.</summary>
    public static Calendar Of(Periods periods, ModelSettings settings)
    {
        var calendar = new Calendar(periods with { Step = Clock.Of(periods, settings.Parameters).Step });
        return calendar.Position(periods.Last) < MaxPeriods
            ? calendar
            : throw CredibilityException.Model($"The book runs from {calendar.Format(0)} to {periods.Format(periods.Last)}, and a "
                + $"state is followed through at most {MaxPeriods} periods. Number them 1, 2, 3, or give them as dates.");
    }

    public string Format(int period) => Periods.Format(Periods.First + (period * Periods.Step));

    public JsonNode ToJson(int period) => Periods.Scale == PeriodScale.Numbers ? Periods.First + period : Format(period);

    /// <summary>The period that the file's mean is for, if it names one.</summary>
    public int? Origin(ModelSettings settings) =>
        GivenParameter.FromFile(OriginKey, settings.Parameters?[OriginKey]) is { } origin ? Read(origin, settings) : null;

    /// <summary>The number of a period as a user spelt it. It may lie outside the book.</summary>
    public int Read(GivenParameter entry, ModelSettings settings)
    {
        bool isNumber = OptionValues.TryParseNumber(entry.Text, out double time);
        if (Periods.Scale != PeriodScale.Numbers)
        {
            time = !isNumber && settings.ReadDay(entry.Text) is int day ? Periods.TimeOf(day) : double.NaN;
        }
        else if (!isNumber)
        {
            time = double.NaN;
        }

        double position = Position(time);
        return Math.Abs(position - Math.Round(position)) <= Rounding && Math.Abs(position) <= int.MaxValue / 2
            ? (int)Math.Round(position)
            : throw CredibilityException.Usage(
                $"{entry.Source} names '{entry.Text}', which is no period like this book's: {Format(0)}, {Format(1)} and so on."
                + (Periods.Scale == PeriodScale.Months ? " With --period-unit, any date stands for the period it lies in." : ""));
    }

    private double Position(double time) => (time - Periods.First) / Periods.Step;
}
