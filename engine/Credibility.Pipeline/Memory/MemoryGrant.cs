using System.Globalization;

namespace Credibility.Pipeline.Memory;

/// <summary>
/// The memory that the machine, the cgroups and Slurm grant. Only limits count, never what is free, so it is the same from run
/// to run.
/// </summary>
/// <param name="root">The folder that holds <c>proc</c> and <c>sys</c>.</param>
/// <param name="environment">Looks a variable up.</param>
internal sealed class MemoryGrant(string root, Func<string, string?> environment)
{
    private const long None = long.MaxValue;

    /// <summary>The budget of a job that names none. A peak a quarter above it still fits the grant.</summary>
    public static long Default() => BudgetWithin(new MemoryGrant("/", Environment.GetEnvironmentVariable).Bytes);

    public static long BudgetWithin(long grant) => grant / 4 * 3;

    public long Bytes => Math.Min(OfMachine(), Math.Min(OfCgroups(), OfSlurm()));

    /// <summary>A positive number of units, or no limit: cgroups say "max", and Slurm says 0.</summary>
    private static long Limit(string? text, long unit = 1) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long count)
            && count > 0 && count < None / unit ? count * unit : None;

    // The collector's figure is the last resort: in a container it is only the share that the managed heap may take.
    private long OfMachine() => Read("proc/meminfo").Split(' ', 4, StringSplitOptions.RemoveEmptyEntries) is
        ["MemTotal:", string kilobytes, ..] ? Limit(kilobytes, 1 << 10) : GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private long OfSlurm()
    {
        long perCpu = Limit(environment("SLURM_MEM_PER_CPU"), 1 << 20);
        long cpus = Limit(environment("SLURM_CPUS_PER_TASK") ?? environment("SLURM_CPUS_ON_NODE"));
        long ofCpus = (long)Int128.Min((Int128)perCpu * (cpus == None ? 1 : cpus), None);
        return Math.Min(Limit(environment("SLURM_MEM_PER_NODE"), 1 << 20), ofCpus);
    }

    private long OfCgroups()
    {
        long least = None;
        foreach (string line in Read("proc/self/cgroup").Split('\n'))
        {
            least = Math.Min(least, line.Split(':', 3) switch
            {
                ["0", "", string group] =>
                    Math.Min(Above("sys/fs/cgroup", group, "memory.max"), Above("sys/fs/cgroup", group, "memory.high")),
                [_, string controllers, string group] when $",{controllers},".Contains(",memory,", StringComparison.Ordinal) =>
                    Above("sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
                _ => None,
            });
        }

        return least;
    }

    /// <summary>The least limit from a group up to the mount, which in a container is the container's own group.</summary>
    private long Above(string mount, string group, string file)
    {
        long least = None;
        for (string? folder = group; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            least = Math.Min(least, Limit(Read(Path.Join(mount, folder, file))));
        }

        return least;
    }

    private string Read(string name)
    {
        try
        {
            string path = Path.Join(root, name);
            return File.Exists(path) ? File.ReadAllText(path) : "";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
