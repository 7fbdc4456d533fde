using System.Diagnostics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

[Collection(nameof(TwoNights))]
public sealed class FullDiskTests(TwoNights nights)
{
    private const int LittleRoom = 200_000;

    [SkippableTheory]
    [InlineData("out", "parquet", LittleRoom)]
    [InlineData("out", "csv", 0)]
    [InlineData("state", "parquet", LittleRoom)]
    [InlineData("temp", "parquet", LittleRoom)]
    public void A_full_disk_is_named_and_loses_nothing(string option, string format, int freeBytes)
    {
        using var site = new Site(nights, format);
        using var disk = new SmallDisk(Path.Join(site.Root, option));
        disk.FillUpTo(freeBytes);

        disk.Run(site.Rate).Failed(1, $"The disk of --{option} {Path.Join(site.Root, option)}", "is full. Free some space");

        disk.Free();
        site.AssertOld(disk.View);
        site.AssertTidy(disk.View);
        disk.Run(site.Rate).Succeeded();
        Assert.Equal(TwoNights.Contents(nights.New(format)), TwoNights.Contents(disk.View + site.Out));
    }

    [SkippableTheory]
    [InlineData("work", "plan", 0)]
    [InlineData("work", "rate", LittleRoom)]
    [InlineData("out", "publish", LittleRoom)]
    public void A_task_on_a_full_disk_says_so_and_can_be_run_again(string option, string stage, int freeBytes)
    {
        using var site = new Site(nights, "parquet");
        string[] command = stage == "plan" ? site.Plan : site.Stage(stage);
        if (stage != "plan")
        {
            site.RunStages(before: stage);
        }

        using var disk = new SmallDisk(Path.Join(site.Root, option));
        disk.FillUpTo(freeBytes);

        disk.Run(command).Failed(1, $"The disk of --{option} {Path.Join(site.Root, option)}", "is full. Free some space");

        disk.Free();
        site.AssertOld(disk.View);
        site.AssertTidy(disk.View);
        disk.Run(command).Succeeded();
    }

    [SkippableFact]
    public void A_limit_on_the_size_of_files_is_explained_and_loses_nothing()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var site = new Site(nights, "csv");

        // The runtime keeps compiled code in a file of its own unless told not to, and so small a limit would stop that first.
        using Process tool = SteppedRun.Start(
            ["sh", "-c", "ulimit -f 1000 && DOTNET_EnableWriteXorExecute=0 exec \"$@\"", "sh"], site.Rate);

        Tool.Finish(tool).Failed(1, "larger than the system allows", site.Out, "ulimit -f");
        site.AssertOld();
        site.AssertTidy();
        Tool.Run(site.Rate).Succeeded();
        site.AssertNewAndTidy();
    }
}
