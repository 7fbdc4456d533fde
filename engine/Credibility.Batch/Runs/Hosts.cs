using Credibility.Batch.Reporting;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Stages;

namespace Credibility.Batch.Runs;

internal static class Hosts
{
    /// <summary>What the pipeline needs to run these models, with the usual report.</summary>
    public static RunHost For(ModelCatalog models) => new(models, RunPage.Write);
}
