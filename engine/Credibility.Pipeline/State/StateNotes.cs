using System.Text.Json.Serialization;

namespace Credibility.Pipeline.State;

/// <summary>The JSON of a manifest. States store the names of these properties, so renaming one changes their format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(StateManifest))]
internal sealed partial class StateNotes : JsonSerializerContext;
