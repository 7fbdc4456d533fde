using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The book's periods, numbered from 0 for its first.</summary>
internal sealed record Calendar(Periods Periods)
{
    public const string OriginKey = "origin";
    public const int MaxPeriods = 40_000;

    /// <summary>In periods: far above the rounding of a time, and far below any gap that is meant.</summary>
    public const double Rounding = 1e-6;

    /// <summary>The number of the period that premiums are for.</summary>
    public int Next => (int)Math.Round(Position(Periods.Next));

    public string Unit => Clock.Length(Periods.Scale, Periods.Step);

    public static Calendar From(FitTable table) => new(
        new Periods((PeriodScale)table.Number("scale"), table.Number("first"), table.Number("last"), table.Number("step"))
        {
            Months = (int)table.Number("months"),
        });

    /// <summary>Frozen parameters bring their own length of a period. A book that is too long to walk is refused.</summary>
    public static Calendar Of(Periods periods, PeriodLength? frozen)
    {
        var calendar = new Calendar(periods with { Step = Clock.Of(periods, frozen).Step });
        return calendar.Position(periods.Last) < MaxPeriods
            ? calendar
            : throw CredibilityException.Model(
                $"The book runs from {calendar.Format(0)} to {periods.Format(periods.Last)}, and a "
                + $"state is followed through at most {MaxPeriods} periods. Number them 1, 2, 3, or give them as dates.");
    }

    public string Format(int period) => Periods.Format(Periods.First + (period * Periods.Step));

    public JsonNode ToJson(int period) => Periods.Scale == PeriodScale.Numbers ? Periods.First + period : Format(period);

    public FitTable ToTable() => new(FitKey.Book)
    {
        { "scale", (int)Periods.Scale },
        { "first", Periods.First },
        { "last", Periods.Last },
        { "step", Periods.Step },
        { "months", Periods.Months },
    };

    /// <summary>The number of a period that a job names. It may lie outside the book.</summary>
    public int NumberOf(GivenPoint entry)
    {
        double time = double.NaN;
        if (Periods.Scale == PeriodScale.Numbers)
        {
            time = entry.Number ?? double.NaN;
        }
        else if (entry.Day is int day)
        {
            time = Periods.TimeOf(day);
        }

        double position = Position(time);
        if (Math.Abs(position - Math.Round(position)) <= Rounding && Math.Abs(position) <= int.MaxValue / 2)
        {
            return (int)Math.Round(position);
        }

        throw CredibilityException.Usage(
            $"{entry.Source} names '{entry.Text}', which is no period like this book's: {Format(0)}, {Format(1)} and so on."
            + (Periods.Scale == PeriodScale.Months ? " With --period-unit, any date stands for the period it lies in." : ""));
    }

    private double Position(double time) => (time - Periods.First) / Periods.Step;
}
