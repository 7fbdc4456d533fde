using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>The eight parameters of a drifting level and slope, as positions in a list, and the way from and to JSON.</summary>
internal static class SlopeSettings
{
    public const int MeanLevel = 0, MeanSlope = 1, LevelVariance = 2, Covariance = 3, SlopeVariance = 4;
    public const int LevelDrift = 5, SlopeDrift = 6, Within = 7, Count = 8;

    public static OptionSpec Option { get; } = new("slope", null, "Let each risk have a drifting slope beside its level.");

    public static OptionSpec DriftOption { get; } = new(
        "slope-drift", "D", "With --slope: the variance of the slope's change in one period, if it is known.");

    public static string[] Names { get; } = ["level", "slope"];

    /// <summary>What a fit calls each parameter.</summary>
    public static IReadOnlyList<string> FitColumns { get; } =
        ["mean_level", "mean_slope", "level_variance", "covariance", "slope_variance", "level_drift", "slope_drift", "within"];

    public static bool IsAskedFor(ModelSettings settings) =>
        settings.Options.Has(Option)
        || GivenParameter.FromFile(Option.Name, settings.Parameters?[Option.Name])?.Is("true") == true;

    /// <summary>Null stands for one to estimate.</summary>
    public static double?[] Read(ModelSettings settings)
    {
        Given? Find(string name) => Given.Find(settings, name) is { IsOpen: false } given ? given : null;
        double? Variance(string name) => Find(name) is { } given ? Shapes.Variance(given, [name])[0] : null;

        double[]? mean = Find("mean") is { } means ? Shapes.Vector(means, Names) : null;
        double[]? between = Find("between") is { } matrix ? Shapes.Variance(matrix, Names) : null;
        return
        [
            mean?[0], mean?[1], between?[0], between?[1], between?[3],
            Variance("drift"), Variance(DriftOption.Name), Variance("within"),
        ];
    }

    public static JsonObject Write(double[] values, JsonNode origin) => new()
    {
        [Option.Name] = true,
        [Calendar.OriginKey] = origin,
        ["mean"] = JsonList.Of(values[..LevelVariance]),
        ["within"] = values[Within],
        ["between"] = new JsonArray(GivenMatrix.ToJson(Symmetric.Unpack(2, values, LevelVariance))),
        ["drift"] = values[LevelDrift],
        [GivenParameter.KeyOf(DriftOption)] = values[SlopeDrift],
    };

    public static SummaryTable Summary(double[] values, double?[] given, string origin)
    {
        string[] labels =
        [
            $"mean level in {origin}", "mean slope per period", "between, level", "between, level × slope", "between, slope",
            "drift of the level", "drift of the slope", "within",
        ];
        return new SummaryTable(
            ["parameter", "value", ""],
            [.. labels.Select((label, k) => (SummaryCell[])[label, values[k], given[k] is null ? "estimated" : "given"])]);
    }

    /// <summary>The same model as matrices. The collective's level moves along its slope.</summary>
    public static Dynamics ToDynamics(double[] values, int origin, Calendar calendar)
    {
        TValue[] Always<TValue>(TValue value) => [.. Enumerable.Repeat(value, calendar.Next + 1)];
        return new Dynamics
        {
            Mean = [.. Enumerable.Range(0, calendar.Next + 1).Select(
                period => (double[])[values[MeanLevel] + ((period - origin) * values[MeanSlope]), values[MeanSlope]])],
            Between = Always<double[]>([values[LevelVariance], values[Covariance], values[Covariance], values[SlopeVariance]]),
            Transition = Always<double[]>([1, 1, 0, 1]),
            Shock = Always<double[]>([values[LevelDrift], 0, 0, values[SlopeDrift]]),
            Gauges = Always(Gauge.Of([1, 0], [values[Within]], measures: 1)),
            RatedDesign = [1, 0],
        };
    }
}
