using Credibility.Core;
using Credibility.Pipeline.Memory;
using Credibility.Tests.Support;

namespace Credibility.Tests.Memory;

public sealed class MemoryGrantTests : IDisposable
{
    private const long Megabyte = 1 << 20;

    private readonly Scratch _root = new();

    public MemoryGrantTests() => _root.Write("proc/meminfo", "MemTotal:        8388608 kB\nMemFree:          123456 kB\n");

    public void Dispose() => _root.Dispose();

    [Theory]
    [InlineData("512MB", 536_870_912)]
    [InlineData("512m", 536_870_912)]
    [InlineData(" 1.5 GiB ", 1_610_612_736)]
    [InlineData("2T", 2_199_023_255_552)]
    [InlineData("1000B", 1000)]
    public void SizesArePowersOf1024(string text, long bytes) => Assert.Equal(bytes, MemorySize.Parse(text));

    [Theory]
    [InlineData("512")]
    [InlineData("")]
    [InlineData("GB")]
    [InlineData("0MB")]
    [InlineData("-1GB")]
    [InlineData("1,5GB")]
    [InlineData("NaNGB")]
    [InlineData("1GMB")]
    [InlineData("1e30TB")]
    public void AnythingElseIsRefused(string text) =>
        Assert.Equal(Failure.Usage, Assert.Throws<CredibilityException>(() => MemorySize.Parse(text)).Failure);

    [Theory]
    [InlineData("", 8192)]
    [InlineData("SLURM_MEM_PER_NODE=500", 500)]
    [InlineData("SLURM_MEM_PER_NODE=0", 8192)]
    [InlineData("SLURM_MEM_PER_NODE=lots", 8192)]
    [InlineData("SLURM_MEM_PER_NODE=99999", 8192)]
    [InlineData("SLURM_MEM_PER_CPU=300", 300)]
    [InlineData("SLURM_MEM_PER_CPU=300 SLURM_CPUS_ON_NODE=8", 2400)]
    [InlineData("SLURM_MEM_PER_CPU=300 SLURM_CPUS_ON_NODE=8 SLURM_CPUS_PER_TASK=2", 600)]
    public void SlurmLimitsTheMachine(string variables, long megabytes) => Assert.Equal(megabytes * Megabyte, Grant(variables));

    [Theory]
    [InlineData("0::/job/step", "job/step/memory.max", "job/memory.max", "max")]
    [InlineData("0::/job/step", "job/memory.high", "job/step/memory.max", "2147483648")]
    [InlineData("0::/", "memory.max", "memory.high", "max")]
    [InlineData(
        "5:cpu:/\n4:memory:/a/b", "memory/a/memory.limit_in_bytes", "memory/a/b/memory.limit_in_bytes", "9223372036854771712")]
    [InlineData("4:cpu,memory:/seen/from/the/host", "memory/memory.limit_in_bytes", "memory.max", "1")]
    public void TheLeastCgroupAboveTheProcessCounts(string groups, string binding, string other, string otherLimit)
    {
        _root.Write("proc/self/cgroup", groups + "\n");
        _root.Write("sys/fs/cgroup/" + binding, "1073741824\n");
        _root.Write("sys/fs/cgroup/" + other, otherLimit + "\n");
        Assert.Equal(1024 * Megabyte, Grant("SLURM_MEM_PER_NODE=4000"));
    }

    private long Grant(string variables) => new MemoryGrant(
        _root.Root,
        name => variables.Split(' ').Select(pair => pair.Split('=')).FirstOrDefault(pair => pair[0] == name)?[1]).Bytes;
}
