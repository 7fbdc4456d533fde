using Credibility.Core;
using Credibility.Pipeline;

namespace Credibility.Batch.Slurm;

/// <summary>Tells Slurm's reasons for a job that cannot start from those for one that only waits its turn.</summary>
internal static class WaitingReasons
{
    private const string Resubmit = "Cancel the run, and submit it with";

    /// <summary>What to do about a reason; null if it passes by itself.</summary>
    public static string? Cure(string reason) => reason switch
    {
        "PartitionTimeLimit" => $"{Resubmit} a shorter --time or another --partition.",
        "PartitionConfig" or "PartitionNodeLimit" or "BadConstraints" or "MaxMemPerLimit" =>
            $"{Resubmit} nodes, cores and memory that the partition has.",
        "PartitionDown" or "PartitionInactive" => $"{Resubmit} another --partition, or ask the cluster's administrator.",
        "InvalidAccount" or "InvalidQOS" or "AccountNotAllowed" or "QOSNotAllowed" =>
            $"{Resubmit} an --account and --qos that you may use.",
        _ when Has(reason, "held") => "Release the job with scontrol release, or have the administrator do so.",
        _ when Has(reason, "PerJob") || Has(reason, "PerNode") || Has(reason, "QOSMin") =>
            $"{Resubmit} a request within the limits of your account and QOS.",
        _ when Has(reason, "ReqNodeNotAvail") => "Its nodes are down, drained or reserved: see sinfo -R, or ask for others.",
        _ => null,
    };

    /// <summary>A finding for each reason that keeps some job from starting.</summary>
    public static IEnumerable<Finding> Findings(IEnumerable<QueueEntry> queue, string work) =>
        queue.Where(entry => entry.IsStuck).GroupBy(entry => entry.Reason, (reason, entries) => new Finding(
            RunCodes.SlurmWaiting,
            $"Slurm cannot start job {string.Join(", ", entries.Select(entry => entry.Job).Distinct().Order())}: {reason}. "
            + $"{Cure(reason)}\nTo cancel the run: credibility slurm cancel {JobChain.Quote(work)}"));

    private static bool Has(string reason, string part) => reason.Contains(part, StringComparison.OrdinalIgnoreCase);
}
