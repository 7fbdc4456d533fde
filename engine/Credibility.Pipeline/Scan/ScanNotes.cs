using System.Text.Json.Serialization;

namespace Credibility.Pipeline.Scan;

/// <summary>The JSON of control totals. States store these names, so renaming one changes their format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(ControlTotalsNote))]
internal sealed partial class ScanNotes : JsonSerializerContext;
