using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Vectors;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>A given value, as JSON, and where it was given.</summary>
internal sealed record Given(string Source, JsonNode Node)
{
    /// <summary>The option's list, or else the file's entry of the same name.</summary>
    public static Given? Find(ModelSettings settings, string name)
    {
        string key = name.Replace('-', '_');
        return settings.Options.All.GetValueOrDefault(name) is { } texts
            ? new("--" + name, JsonList.Of(texts.SelectMany(text => text.Split(','))))
            : settings.Parameters?[key] is { } node ? new(GivenParameter.InFile(key), node) : null;
    }

    public bool IsOpen => Node is not JsonObject && GivenMatrix.LeavesOpen(Texts);

    public string[] Texts => GivenParameter.Texts("", Node);

    /// <summary>Its values for single periods, or itself if it holds for all.</summary>
    public IEnumerable<(string? Period, Given Value)> Parts => Node is JsonObject byPeriod
        ? byPeriod.Select(pair => ((string?)pair.Key, new Given($"{Source}, for {pair.Key},", pair.Value ?? "null")))
        : [(null, this)];
}

/// <summary>Numbers that hold for every period, or that a JSON object gives period by period.</summary>
internal sealed class Scheduled
{
    private const string Otherwise = "default";

    private readonly string _source;
    private readonly (string? Period, double[] Numbers)[] _parts;

    public Scheduled(Given given, Func<Given, double[]> read) =>
        (_source, _parts) = (given.Source, [.. given.Parts.Select(part => (part.Period, read(part.Value)))]);

    public IEnumerable<double[]> Values => _parts.Select(part => part.Numbers);

    public bool Varies => _parts is not [(null, _)];

    /// <summary>The numbers of each period from <paramref name="first"/> to <paramref name="last"/>.</summary>
    public double[][] Over(int first, int last, Calendar calendar, ModelSettings settings)
    {
        double[]? otherwise = null;
        Dictionary<int, double[]> byPeriod = [];
        foreach ((string? period, double[] numbers) in _parts)
        {
            if (period is null or Otherwise)
            {
                otherwise = numbers;
            }
            else if (!byPeriod.TryAdd(calendar.Read(new GivenParameter(_source, period), settings), numbers))
            {
                throw CredibilityException.Usage($"{_source} gives the period of {period} twice.");
            }
        }

        return
        [
            .. Enumerable.Range(first, last - first + 1).Select(period => byPeriod.GetValueOrDefault(period) ?? otherwise
                ?? throw CredibilityException.Usage($"{_source} has nothing for the period {calendar.Format(period)}. Give every "
                    + $"period from {calendar.Format(first)} to {calendar.Format(last)}, or add \"{Otherwise}\" for the others.")),
        ];
    }
}
