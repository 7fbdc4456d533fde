using System.Text.Json.Nodes;
using Credibility.Core.Contracts;

namespace Credibility.Models.Shared;

/// <summary>A number or a date that a job gives. Only the book can tell which of the two its column needs.</summary>
/// <param name="Source">Where it was given, for messages.</param>
/// <param name="Text">As it was spelt, for messages.</param>
/// <param name="Number">Null unless it is a finite number.</param>
/// <param name="Day">Counted from 1970; null unless it is a date.</param>
internal sealed record GivenPoint(string Source, string Text, double? Number, int? Day)
{
    public static GivenPoint Read(GivenParameter given, ModelSettings settings) =>
        OptionValues.TryParseNumber(given.Text, out double number) && double.IsFinite(number)
            ? new GivenPoint(given.Source, given.Text, number, Day: null)
            : new GivenPoint(given.Source, given.Text, Number: null, settings.ReadDay(given.Text));

    /// <summary>Null if the file of parameters has no such entry.</summary>
    public static GivenPoint? FromFile(string key, JsonNode? node, ModelSettings settings) =>
        GivenParameter.FromFile(key, node) is { } given ? Read(given, settings) : null;
}
