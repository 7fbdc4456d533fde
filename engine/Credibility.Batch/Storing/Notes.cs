using System.Text.Json.Serialization;
using Credibility.Batch.Cluster;
using Credibility.Batch.Scanning;
using Credibility.Batch.State;

namespace Credibility.Batch.Storing;

/// <summary>The JSON of notes. States store the names of these types' properties, so renaming one changes their format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(LedgerNote))]
[JsonSerializable(typeof(StateManifest))]
[JsonSerializable(typeof(ClusterPlan))]
[JsonSerializable(typeof(RunOutcome))]
[JsonSerializable(typeof(TaskRecord))]
internal sealed partial class Notes : JsonSerializerContext;
