using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

[Collection(nameof(TwoNights))]
public sealed class StoppedRunTests(TwoNights nights)
{
    private const string Spilling = "spilling", Published = "published";

    [SkippableTheory]
    [InlineData("parquet", ".results.credibility-lock")]
    [InlineData("parquet", Spilling)]
    [InlineData("parquet", "-new/_risks-")]
    [InlineData("parquet", "-new/premiums/part-")]
    [InlineData("parquet", Published)]
    [InlineData("csv", "-new/_manifest")]
    [InlineData("csv", "-new/.sorted-")]
    [InlineData("csv", "-new/premiums.csv")]
    public void A_killed_run_loses_nothing_and_the_next_clears_up(string format, string moment)
    {
        using var site = new Site(nights, format);
        using var run = SteppedRun.PausedAt(At(site, moment), site.Reset, site.Rate);

        Assert.Equal(137, run.Finish(SteppedRun.Kill).ExitCode);

        Assert.True(moment == Published || site.Has(".credibility-lock"), "The kill came too late to leave anything.");
        site.AssertWhole();
        Tool.Run(site.Rate).Succeeded();
        site.AssertNewAndTidy();
    }

    // Only microseconds lie between the two swaps, so this lays out what a kill there leaves.
    [Fact]
    public void A_run_killed_between_its_results_and_its_state_counts_nothing_twice()
    {
        using var site = new Site(nights, "parquet");
        Tool.Run(site.Rate).Succeeded();
        Directory.Move(site.State, Path.Join(site.Root, "state", ".nightly.credibility-new"));
        TwoNights.Copy(nights.OldState, site.State);
        TwoNights.Copy(nights.Old("parquet"), Path.Join(site.Root, "out", ".results.credibility-new"));

        Tool.Run(site.Rate).Succeeded();

        site.AssertNewAndTidy();
    }

    [SkippableTheory]
    [InlineData("parquet", "plan", "/_run-")]
    [InlineData("parquet", "scan", "scan-.*/output")]
    [InlineData("parquet", "merge", "merge-.*/state/_risks-")]
    [InlineData("parquet", "estimate", "estimate-.*/groups")]
    [InlineData("csv", "rate", "/results/.sorted-")]
    [InlineData("parquet", "publish", "-new/premiums/part-")]
    [InlineData("csv", "publish", "-new/premiums.csv")]
    [InlineData("csv", "publish", Published)]
    public void A_killed_task_loses_nothing_and_can_be_run_again(string format, string stage, string moment)
    {
        using var site = new Site(nights, format);
        using var run = SteppedRun.PausedAt(
            At(site, moment),
            () =>
            {
                site.Reset();
                if (stage != "plan")
                {
                    site.RunStages(before: stage);
                }
            },
            stage == "plan" ? site.Plan : site.Stage(stage));

        Assert.Equal(137, run.Finish(SteppedRun.Kill).ExitCode);

        site.AssertWhole();
        foreach (string[] command in site.Commands().Skip(stage == "plan" ? 0 : 1))
        {
            Tool.Run(command).Succeeded();
        }

        site.AssertNewAndTidy();
        Assert.False(site.Has("/scan-"));
        Assert.Single(Directory.GetDirectories(site.Work));
    }

    [SkippableTheory]
    [InlineData(SteppedRun.Terminate, ".nightly.credibility-new")]
    [InlineData(SteppedRun.Interrupt, Spilling)]
    [InlineData(SteppedRun.Interrupt, "-new/premiums.csv")]
    [InlineData(SteppedRun.Terminate, "-new/run.json")]
    [InlineData(SteppedRun.Terminate, Published)]
    public void A_signalled_run_clears_up_and_says_truly_whether_it_published(int signal, string moment)
    {
        using var site = new Site(nights, "csv");
        using var run = SteppedRun.PausedAt(At(site, moment), site.Reset, site.Rate);

        ToolRun ended = run.Finish(signal);

        // A signal is handled on a thread of its own, so near the end the run may finish first.
        if (ended.Error.Contains("interrupted", StringComparison.Ordinal) || moment is Spilling or ".nightly.credibility-new")
        {
            ended.Failed(128 + signal, "interrupted", "as they were");
            site.AssertOld();
            site.AssertTidy();
        }
        else
        {
            Assert.Contains(ended.ExitCode, (int[])[0, 128 + signal]);
            site.AssertNewAndTidy();
        }
    }

    [SkippableFact]
    public void A_second_run_is_refused_while_the_first_lives()
    {
        using var site = new Site(nights, "parquet");
        using var first = SteppedRun.PausedAt(At(site, "-new/_risks-"), site.Reset, site.Rate);
        string[] job = ["rate", .. TwoNights.Job(nights.Files, "csv")];

        Tool.Run([.. job, "--out", site.Out]).Failed(2, $"Another run is writing to {site.Out}");
        Tool.Run([.. job, "--out", site.Out + "2", "--state", site.State]).Failed(2, $"Another run is writing to {site.State}");
        Tool.Run(site.Plan).Failed(2, "Another run is writing");

        first.Finish().Succeeded();
        site.AssertNewAndTidy();
    }

    [SkippableFact]
    public void Results_stay_if_their_state_is_refused_at_the_last_moment()
    {
        using var site = new Site(nights, "parquet");
        using var run = SteppedRun.PausedAt(run => run.HasOpen(nights.Files[1]), site.Reset, site.Rate);
        File.WriteAllText(Path.Join(site.State, "notes.txt"), "mine");

        run.Finish().Failed(2, "notes.txt");

        File.Move(Path.Join(site.State, "notes.txt"), Path.Join(site.Root, "notes.txt"));
        site.AssertOld();
        site.AssertTidy();
    }

    private static Func<SteppedRun, bool> At(Site site, string moment)
    {
        string parameters = Path.Join(site.Out, "parameters.json"), old = File.ReadAllText(parameters);
        return moment switch
        {
            Spilling => run => run.HasOpen(site.Temp + "/") && !site.Has("spill/"),
            Published => _ => File.ReadAllText(parameters) != old,
            _ => _ => site.Has(moment),
        };
    }
}
