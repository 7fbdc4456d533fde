using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Models.Shared;

namespace Credibility.Models.Regression;

/// <summary>One covariate's value in the premiums.</summary>
/// <param name="Value">On the scale of the model's rows.</param>
/// <param name="Date">How it is spelt, if the covariate holds dates.</param>
/// <param name="Source">Where it came from, for the summary.</param>
internal sealed record Coordinate(double Value, string? Date, string Source);

/// <summary>The covariates' values that premiums are for: from <c>--at</c>, the next period, or the file of parameters.</summary>
internal sealed class RatingPoint
{
    public const string Key = "at";

    private readonly Covariates _covariates;

    // Null for the next period.
    private readonly GivenPoint?[] _entries;

    public RatingPoint(ModelSettings settings, Covariates covariates)
    {
        (_covariates, _entries) = (covariates, new GivenPoint?[covariates.Count]);
        foreach (string pair in settings.Options.List(Option))
        {
            Read(pair, settings);
        }

        // A file's period is not taken over: frozen parameters are used on later books.
        int[] others = [.. Enumerable.Range(0, covariates.Count).Where(j => j != covariates.Period)];
        foreach ((string name, JsonNode? value) in settings.Parameters?[Key] as JsonObject ?? [])
        {
            if (covariates.Rows.ExtraNamed(name) is int j && j != covariates.Period)
            {
                _entries[j] ??= GivenPoint.FromFile(Key, value, settings);
            }
        }

        if (others.Where(j => _entries[j] is null).Select(j => covariates.Names[j]).ToList() is [_, ..] missing)
        {
            throw CredibilityException.Usage($"A premium needs a value of {Covariates.List(missing)} to be rated at: "
                + $"add {string.Join(',', missing.Select(name => name + "=VALUE"))} to {Option}.");
        }
    }

    public static OptionSpec Option { get; } = new(
        Key, "A=1,B=2", "The covariates' values to rate at: numbers or dates. --period defaults to the next one.", IsList: true);

    /// <param name="periods">The book's.</param>
    /// <param name="scales">See <see cref="Covariates.Scales"/>.</param>
    public Coordinate[] Locate(Periods? periods, string[] scales) =>
        [.. _entries.Select((entry, j) => entry is null ? Next(periods!) : Locate(entry, j, periods, scales[j]))];

    public JsonObject ToJson(Coordinate[] point) =>
        new(point.Select((at, j) => KeyValuePair.Create(_covariates.Names[j], at.Date ?? (JsonNode?)at.Value)));

    /// <summary>A value of a covariate that holds dates, as the nearest date; null for one that holds numbers.</summary>
    public static string? Format(double value, string scale, Periods? periods) => scale switch
    {
        Covariates.NumberScale => null,
        Covariates.DateScale => new Periods(PeriodScale.Days, 0, 0, 0).Format(Periods.TimeOf(value, PeriodScale.Days)),
        _ => periods!.Format(periods.Scale == PeriodScale.Months ? Math.Round(value * 12) / 12 : value),
    };

    private static Coordinate Next(Periods periods) =>
        new(periods.Next, periods.Scale == PeriodScale.Numbers ? null : periods.Format(periods.Next), "the next period");

    private Coordinate Locate(GivenPoint entry, int covariate, Periods? periods, string scale)
    {
        string name = _covariates.Names[covariate], source = entry.Source == Option.ToString() ? entry.Source : "--parameters";
        if (scale == Covariates.NumberScale)
        {
            return entry.Number is double number
                ? new Coordinate(number, null, source)
                : throw CredibilityException.Usage(
                    $"The column '{name}' holds numbers, so {entry.Source} needs a number for it, not '{entry.Text}'.");
        }

        if (entry.Day is not int day)
        {
            throw CredibilityException.Usage($"The column '{name}' holds dates, so {entry.Source} needs a date for it "
                + $"such as 2025-01-31, 2025-01 or 2025Q1, not '{entry.Text}'.");
        }

        double value = scale == Covariates.DateScale ? day : periods!.TimeOf(day);
        return new Coordinate(value, Format(value, scale, periods), source);
    }

    private void Read(string pair, ModelSettings settings)
    {
        int equals = pair.LastIndexOf('=');
        if (equals < 0)
        {
            string example = _covariates.Names is [string first, ..] ? first : "year";
            throw CredibilityException.Usage($"{Option} takes pairs such as {example}=2025, not '{pair}'.");
        }

        (string name, string text) = (pair[..equals].Trim(), pair[(equals + 1)..].Trim());
        int covariate = _covariates.Rows.ExtraNamed(name) ?? throw CredibilityException.Usage(
            $"{Option} names '{name}', which is no covariate. " + (_covariates.Count == 0
                ? $"This job has none: add {Covariates.Option} or --period."
                : $"This job has {Covariates.List(_covariates.Names)}."));
        if (_entries[covariate] is not null)
        {
            throw CredibilityException.Usage($"{Option} gives '{name}' twice.");
        }

        var entry = GivenPoint.Read(new GivenParameter(Option.ToString(), text), settings);
        _entries[covariate] = entry.Number is not null || entry.Day is not null
            ? entry
            : throw CredibilityException.Usage($"{Option} needs a number or a date for '{name}', not '{text}'.");
    }
}
