using System.Text.Json.Serialization;

namespace Credibility.Pipeline.Store;

/// <summary>The JSON of a stored fit, and of the headings of stored tables.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(FitNote))]
[JsonSerializable(typeof(TableHeading[]))]
internal sealed partial class StoreNotes : JsonSerializerContext;
