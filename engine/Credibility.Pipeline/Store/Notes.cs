using System.Text.Json.Serialization;
using Credibility.Pipeline.Cluster;
using Credibility.Pipeline.Scan;
using Credibility.Pipeline.Stages;
using Credibility.Pipeline.State;

namespace Credibility.Pipeline.Store;

/// <summary>The JSON of notes. States store the names of these types' properties, so renaming one changes their format.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true)]
[JsonSerializable(typeof(ControlTotalsNote))]
[JsonSerializable(typeof(StateManifest))]
[JsonSerializable(typeof(ClusterPlan))]
[JsonSerializable(typeof(RunOutcome))]
[JsonSerializable(typeof(TaskRecord))]
internal sealed partial class Notes : JsonSerializerContext;
