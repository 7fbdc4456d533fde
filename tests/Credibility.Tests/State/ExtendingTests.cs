using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.State;

public sealed class ExtendingTests
{
    private const string Skip = "--on-invalid skip";

    [Theory]
    [MemberData(nameof(ModelJobs.Names), MemberType = typeof(ModelJobs))]
    public void NewFilesGiveTheResultsOfARunFromScratch(string model)
    {
        const string LongKeys = "case when i % 3 = 0 then 'P' || i else 'a policy with a long name, ' || i end";
        using var night = new Nightly(model);
        night.Add("m", Flawed("year < 2020 and region > 1"));
        night.Add("n", Flawed("year = 2020 and region > 1"));
        night.Extends(known: 0, read: 2, Skip);

        // One sorts before the old files and has new parents, which sort before the old ones too.
        night.Add("a", Flawed("year <= 2020 and region <= 1"));
        night.Add("z", Flawed("year > 2020"));
        night.Extends(known: 2, read: 2, Skip);
        night.EqualsScratch(Skip);
        Assert.Equal(["4"], Books.Lines($"select count(distinct file) from {Books.Table(night["out"], "rejected")}"));

        string[] state = Books.Fingerprint(night.State);
        night.Extends(known: 4, read: 0, Skip);
        night.EqualsScratch(Skip);
        Assert.Equal(state, Books.Fingerprint(night.State));

        static string Flawed(string where) =>
            "select * replace (if(hash(i, year) % 31 = 0, 'inf'::double, weight) as weight, "
            + "if(hash(i, year) % 31 = 0, 'inf'::double, ratio) as ratio) " + Nightly.Rows(where, risk: LongKeys);
    }

    [Theory]
    [MemberData(nameof(ModelJobs.Names), MemberType = typeof(ModelJobs))]
    public void PartitionsMayGrowAndShrinkBetweenRuns(string model)
    {
        const string Tight = "--memory 96MB", Roomy = "--memory 2GB";
        using var night = new Nightly(model);
        night.Add("1", Rows("year < 2021 and region > 0"));
        night.Extends(known: 0, read: 1, Roomy);
        int few = night.Partitions;

        night.Add("0", Rows("year = 2021"));
        night.Extends(known: 1, read: 1, Tight);
        int many = night.Partitions;
        Assert.True(many > few);
        night.EqualsScratch(Roomy);

        night.Add("2", Rows("year = 2022"));
        night.Extends(known: 2, read: 1, Roomy);

        // A GLM is slow to rate, so it gets more partitions as its rows grow.
        Assert.Equal(model == "glm" ? 2 * few : few, night.Partitions);
        night.EqualsScratch(Roomy);

        static string Rows(string where) =>
            $"select rows.* from ({Nightly.Rows(where, 2000, "'the policy numbered ' || i")}) rows, range(12)";
    }

    [Fact]
    public void KnownFilesAreNotOpened()
    {
        using var night = new Nightly();
        string old = night.Add("1", Nightly.Rows("year < 2022"));
        night.Extends(known: 0, read: 1);
        night.Add("2", Nightly.Rows("year = 2022"));
        using (File.Open(old, FileMode.Open, FileAccess.Read, FileShare.None))
        {
            Assert.NotEqual(0, night.RunFromScratch().ExitCode);
            night.Extends(known: 1, read: 1);
        }

        night.EqualsScratch();
    }

    [Theory]
    [InlineData("i::smallint", "i::bigint + (i % 2) * 5000000000", false)]
    [InlineData("i::text", "i", false)]
    [InlineData("i", "i::text", true)]
    [InlineData("i", "i::ubigint", true)]
    public void KeysMayChangeTheirType(string before, string after, bool turnsText)
    {
        using var night = new Nightly();
        night.Add("1", Nightly.Rows("year < 2020", risk: before));
        night.Extends(known: 0, read: 1);
        night.Add("2", Nightly.Rows("year >= 2020", risk: after));
        if (turnsText)
        {
            night.Rebuilds("makes that key text");
        }
        else
        {
            night.Extends(known: 1, read: 1);
        }

        night.EqualsScratch();
        night.Extends(known: 2, read: 0);
        night.EqualsScratch();
    }

    [Fact]
    public void MonthlyDatesMayTurnDaily()
    {
        using var night = new Nightly("regression");
        night.Add("1", Dated("year < 2020", day: 1));
        night.Extends(known: 0, read: 1);
        string second = night.Add("2", Dated("year = 2020", day: 1));
        night.Extends(known: 1, read: 1);
        night.EqualsScratch();

        night.Add("3", Dated("year in (2020, 2021)", day: 15));
        night.Rebuilds("two dates share a month");
        night.Add("4", Dated("year = 2022", day: 1));
        night.Extends(known: 3, read: 1);
        night.EqualsScratch();

        // This rebuild starts twice, and must still give its first reason.
        File.Move(second, night["in/5.parquet"]);
        night.Rebuilds("2.parquet is no longer among the inputs");
        night.EqualsScratch();

        static string Dated(string where, int day) =>
            $"select * replace (make_date(2024, year - 2014, {day}) as year) {Nightly.Rows(where)}";
    }

    [Fact]
    public void TheStateMayLieAmongTheInputsAndFilesMayBeEmpty()
    {
        using var night = new Nightly { StateName = "in/state" };
        night.Add("1", Nightly.Rows("year < 2022"));
        night.Add("2", Nightly.Rows("false"));
        night.Extends(known: 0, read: 2);
        night.Add("3", Nightly.Rows("year = 2022"));
        night.Extends(known: 2, read: 1);
        night.EqualsScratch();
    }

    [Fact]
    public void AFailedRunLeavesTheOldState()
    {
        using var night = new Nightly { Job = "--levels risk --ratio ratio --weight weight" };
        night.AddCsv("1", "risk,ratio,weight\na,1,1\nb,3,1\n");
        night.Extends(known: 0, read: 1, "--within 1");
        string[] state = Books.Fingerprint(night.State);

        // No risk has two rows, so the fit fails after the new state was written.
        night.AddCsv("2", "risk,ratio,weight\nc,7,1\n");
        night.Run().Failed(4);
        night.AddCsv("3", "risk,ratio,weight\nc,7,-1\n");
        night.Run().Failed(3, "3.csv");
        Assert.Equal(state, Books.Fingerprint(night.State));

        night.AddCsv("3", "risk,ratio,weight\nc,6,1\n");
        night.Extends(known: 1, read: 2);
        night.EqualsScratch();
    }

    [Theory]
    [InlineData("notes.txt")]
    [InlineData("keep/notes.txt")]
    public void AFolderWithOtherFilesIsRefused(string name)
    {
        using var night = new Nightly();
        night.Add("1", Nightly.Rows("true"));
        File.WriteAllText(night["state/" + name], "mine");
        night.Run().Failed(2, name.Split('/')[0], "did not write");
        Assert.Equal("mine", File.ReadAllText(night["state/" + name]));
    }
}
