using System.Text.Json.Serialization;

namespace Credibility.Pipeline.Cluster;

/// <summary>The JSON of a plan, and of how a task ended.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(ClusterPlan))]
[JsonSerializable(typeof(TaskRecord))]
internal sealed partial class ClusterNotes : JsonSerializerContext;
