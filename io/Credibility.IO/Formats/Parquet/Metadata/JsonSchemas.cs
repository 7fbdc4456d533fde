using System.Text.Json;

namespace Credibility.IO.Formats.Parquet.Metadata;

/// <summary>Reads the types that pandas and Spark note in JSON. What is no JSON throws <see cref="JsonException"/>.</summary>
internal static class JsonSchemas
{
    public static Dictionary<string, WriterType> Pandas(ReadOnlySpan<byte> json) => Types(json, "columns", PandasType);

    public static Dictionary<string, WriterType> Spark(ReadOnlySpan<byte> json) => Types(json, "fields", SparkType);

    /// <summary>From the note on a field of the Arrow type <c>pandas.period</c>.</summary>
    public static string Frequency(string json)
    {
        using var note = JsonDocument.Parse(json);
        return Text(note.RootElement, "freq") ?? "";
    }

    private static Dictionary<string, WriterType> Types(
        ReadOnlySpan<byte> json, string list, Func<JsonElement, WriterType?> typeOf)
    {
        using var schema = JsonDocument.Parse(json.ToArray());
        Dictionary<string, WriterType> types = [];
        if (Member(schema.RootElement, list) is not { ValueKind: JsonValueKind.Array } columns)
        {
            return types;
        }

        foreach (JsonElement column in columns.EnumerateArray())
        {
            if ((Text(column, "field_name") ?? Text(column, "name")) is { } name && typeOf(column) is { } type)
            {
                types[name] = type;
            }
        }

        return types;
    }

    private static WriterType? PandasType(JsonElement column)
    {
        string? zone = Text(Member(column, "metadata"), "timezone");
        return (Text(column, "numpy_type") ?? "").Split('[', ']') switch
        {
            ["period", string frequency, ..] => new(Meaning.Period) { Frequency = frequency },
            ["timedelta64" or "duration", "s", ..] => new(Meaning.Duration) { Scale = 0 },
            ["timedelta64" or "duration", "ms", ..] => new(Meaning.Duration) { Scale = 3 },
            ["timedelta64" or "duration", "us", ..] => new(Meaning.Duration) { Scale = 6 },
            ["timedelta64" or "duration", "ns", ..] => new(Meaning.Duration) { Scale = 9 },
            _ when zone is not null || Text(column, "pandas_type") == "datetime" => new(Meaning.Timestamp) { Zone = zone },
            _ => null,
        };
    }

    private static WriterType? SparkType(JsonElement field) => (Text(field, "type") ?? "").Split(' ') switch
    {
        ["interval", "day" or "hour" or "minute" or "second", ..] => new(Meaning.Duration) { Scale = 6 },
        _ => null,
    };

    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement member) ? member : default;

    private static string? Text(JsonElement parent, string name) =>
        Member(parent, name) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;
}
