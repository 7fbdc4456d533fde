using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The matrices that a job gives. Their periods can be checked only against a book.</summary>
internal sealed record GivenSystem
{
    /// <summary>Of the state's entries.</summary>
    public required IReadOnlyList<string> Names { get; init; }

    public required int Measures { get; init; }

    /// <summary>Whether a row's design is 1 followed by its covariates.</summary>
    public required bool HasCovariates { get; init; }

    public required Scheduled Mean { get; init; }

    public required Scheduled Between { get; init; }

    public required Scheduled Transition { get; init; }

    public required Scheduled Shock { get; init; }

    public required Scheduled Design { get; init; }

    public required Scheduled Within { get; init; }

    /// <summary>The entries as the job spelt them. It is only copied to <c>parameters.json</c>.</summary>
    public required string Spelling { get; init; }

    /// <param name="calendar">The book's.</param>
    /// <param name="at">The covariates' values to rate at.</param>
    /// <param name="origin">The period that the mean is for, if the job names one.</param>
    public Dynamics Over(Calendar calendar, double[] at, int? origin)
    {
        int next = calendar.Next;
        double[][] design = Design.Over(0, next, calendar), within = Within.Over(0, next - 1, calendar);
        Dictionary<(double[], double[]), Gauge> gauges = [];
        Gauge GaugeOf((double[] Design, double[] Within) pair) => gauges.GetValueOrDefault(pair)
            ?? (gauges[pair] = Gauge.Of(pair.Design, pair.Within, Measures));
        return new Dynamics
        {
            Mean = origin is int first ? MeansFrom(first, calendar) : Mean.Over(0, next, calendar),
            Between = Between.Over(0, next, calendar),
            Transition = Transition.Over(0, next - 1, calendar),
            Shock = Shock.Over(0, next - 1, calendar),
            Gauges = [.. design.Zip(within).Select(GaugeOf)],
            RatedDesign = HasCovariates ? [1, .. at] : design[next],
        };
    }

    /// <summary>With an origin, the mean is that period's, and the transition moves it too.</summary>
    private double[][] MeansFrom(int origin, Calendar calendar)
    {
        if (Mean.Varies || origin is > 0 or < -Calendar.MaxPeriods)
        {
            throw CredibilityException.Usage(
                $"{GivenParameter.InFile(Calendar.OriginKey)} goes with a single \"mean\", and must be the "
                + $"book's first period, {calendar.Format(0)}, or one of the {Calendar.MaxPeriods} before it.");
        }

        List<double[]> means = [Mean.Values.Single()];
        foreach (double[] transition in Transition.Over(origin, calendar.Next - 1, calendar))
        {
            means.Add([.. transition.Chunk(Names.Count).Select(row => row.Zip(means[^1], (entry, mean) => entry * mean).Sum())]);
        }

        return [.. means.Skip(-origin)];
    }
}
