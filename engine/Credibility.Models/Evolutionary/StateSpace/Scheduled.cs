using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Shared;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>Numbers that hold for every period, or that a JSON object gives period by period.</summary>
internal sealed class Scheduled
{
    private const string Otherwise = "default";

    private readonly string _source;
    private readonly (GivenPoint? Period, double[] Numbers)[] _parts;

    public Scheduled(Given given, Func<Given, double[]> read, ModelSettings settings)
    {
        (_source, Varies) = (given.Source, given.Node is JsonObject);
        _parts = [.. given.Parts.Select(part => (PeriodOf(part.Period), read(part.Value)))];

        GivenPoint? PeriodOf(string? text) =>
            text is null or Otherwise ? null : GivenPoint.Read(new GivenParameter(given.Source, text), settings);
    }

    public IEnumerable<double[]> Values => _parts.Select(part => part.Numbers);

    public bool Varies { get; }

    /// <summary>The numbers of each period from <paramref name="first"/> to <paramref name="last"/>.</summary>
    public double[][] Over(int first, int last, Calendar calendar)
    {
        double[]? otherwise = null;
        Dictionary<int, double[]> byPeriod = [];
        foreach ((GivenPoint? period, double[] numbers) in _parts)
        {
            if (period is null)
            {
                otherwise = numbers;
            }
            else if (!byPeriod.TryAdd(calendar.NumberOf(period), numbers))
            {
                throw CredibilityException.Usage($"{_source} gives the period of {period.Text} twice.");
            }
        }

        return
        [
            .. Enumerable.Range(first, last - first + 1).Select(period => byPeriod.GetValueOrDefault(period) ?? otherwise
                ?? throw CredibilityException.Usage(
                    $"{_source} has nothing for the period {calendar.Format(period)}. Give every "
                    + $"period from {calendar.Format(first)} to {calendar.Format(last)}, "
                    + $"or add \"{Otherwise}\" for the others.")),
        ];
    }
}
