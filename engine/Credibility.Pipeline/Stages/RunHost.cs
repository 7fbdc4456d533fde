using Credibility.Core.Contracts;
using Credibility.Pipeline.Results;

namespace Credibility.Pipeline.Stages;

/// <summary>Writes the page for people into a folder of results.</summary>
internal delegate void ReportWriter(string folder, RunReport report, ResultSummary summary);

/// <summary>What a run takes from the layers above the pipeline.</summary>
internal sealed record RunHost(ModelCatalog Models, ReportWriter WriteReport);
