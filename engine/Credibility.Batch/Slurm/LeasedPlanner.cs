using Credibility.IO.Publishing;
using Credibility.Pipeline.Cluster;
using Credibility.Pipeline.Jobs;

namespace Credibility.Batch.Slurm;

/// <summary>Plans a cluster's run, unless a run in Slurm's queue has a lease on one of its folders.</summary>
internal static class LeasedPlanner
{
    /// <inheritdoc cref="ClusterPlanner.Prepare"/>
    public static WorkFolder Prepare(RatingJob job, string work, int tasks, CancellationToken cancellation) =>
        Failures.Explained([("--work", work), .. Failures.FoldersOf(job)], () =>
        {
            using var planning = FolderLock.Take(work);
            return PrepareLocked(job, work, tasks, cancellation);
        });

    /// <summary>The same for a caller that holds the work folder's lock.</summary>
    public static WorkFolder PrepareLocked(RatingJob job, string work, int tasks, CancellationToken cancellation)
    {
        Leases.RequireIdle(work);
        Leases.RequireNone(work, job.Out, job.State);
        return ClusterPlanner.Prepare(job, work, tasks, cancellation);
    }
}
