using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Kernels;
using Credibility.Core.Modelling;
using Credibility.Core.Passes;

namespace Credibility.Core.Evolutionary.StateSpace;

/// <summary>The book's periods, numbered from 0 for its first.</summary>
internal sealed record Calendar(Periods Periods)
{
    public const string UnitKey = "period_length", OriginKey = "origin";
    public const int ConstantCount = 5, MostPeriods = 40_000;

    /// <summary>In periods: far above the rounding of a time, and far below any gap that is meant.</summary>
    public const double Rounding = 1e-6;

    /// <summary>The number of the period that premiums are for.</summary>
    public int Next => (int)Math.Round(Position(Periods.Next));

    public double[] Constants => [(int)Periods.Scale, Periods.First, Periods.Last, Periods.Step, Periods.Months];

    public string Unit => Periods.Scale switch
    {
        PeriodScale.Numbers => "1",
        PeriodScale.Months => Counted(Periods.Step * 12, "month"),
        _ => Counted(Periods.Step * Periods.DaysPerYear, "day"),
    };

    public static Calendar From(double[] constants) =>
        new(new Periods((PeriodScale)constants[0], constants[1], constants[2], constants[3]) { Months = (int)constants[4] });

    /// <summary>Refuses a book that is too long to walk, or a file whose parameters are for periods of another length.</summary>
    public void Check(ModelSettings settings)
    {
        if (Position(Periods.Next) > MostPeriods)
        {
            throw CredibilityException.Model($"The book runs from {Spell(0)} to {Periods.Spell(Periods.Last)}, and a state is "
                + $"followed through at most {MostPeriods} periods. Number the periods 1, 2, 3, or give them as dates.");
        }

        if (Entry.FromFile(UnitKey, settings.Parameters?[UnitKey]) is { } fitted && !fitted.Is(Unit))
        {
            throw CredibilityException.Usage($"The file of --parameters is for periods of length {fitted.Text}, but this book's "
                + $"have length {Unit}. Choose the same with --period-unit, or fit afresh.");
        }
    }

    public string Spell(int period) => Periods.Spell(Periods.First + (period * Periods.Step));

    public JsonNode ToJson(int period) => Periods.Scale == PeriodScale.Numbers ? Periods.First + period : Spell(period);

    /// <summary>The period that the file's mean is for, if it names one.</summary>
    public int? Origin(ModelSettings settings) =>
        Entry.FromFile(OriginKey, settings.Parameters?[OriginKey]) is { } origin ? Read(origin, settings) : null;

    /// <summary>The number of a period as a user spelt it. It may lie outside the book.</summary>
    public int Read(Entry entry, ModelSettings settings)
    {
        bool isNumber = double.TryParse(entry.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double time);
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
                $"{entry.Source} names '{entry.Text}', which is no period like this book's: {Spell(0)}, {Spell(1)} and so on.");
    }

    private static string Counted(double count, string unit) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:0} {unit}{(count < 1.5 ? "" : "s")}");

    /// <summary>The nearest whole number, for positions from 0 up.</summary>
    [MethodImpl(Simd.Inline)]
    public static T Whole<T>(T position)
        where T : unmanaged, ILanes<T>
    {
        const double NoFractions = 6755399441055744;
        return position + NoFractions - NoFractions;
    }

    private double Position(double time) => (time - Periods.First) / Periods.Step;
}
