namespace Credibility.Batch.Machine;

/// <summary>The budget of a job that names none.</summary>
internal static class MemoryGrant
{
    public static long Default() => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;
}
