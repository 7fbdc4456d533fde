using Credibility.Tests.Pipeline;

namespace Credibility.Tests.State;

public sealed class RebuildingTests
{
    private const string SmallJob = "--levels class,risk --ratio ratio --weight weight --on-invalid skip --format csv";
    private const string Header = "class,risk,ratio,weight\n";
    private const string SmallBook =
        Header + "x,a,1,1\nx,a,2,2\nx,b,5,1\nx,b,6,3\ny,a risk with a long name,9,2\ny,c,14,1\ny,c,13,2\ny,c,1,-1\n";

    [Theory]
    [InlineData("grown", "1.csv has changed")]
    [InlineData("removed", "1.csv is no longer among the inputs")]
    [InlineData("renamed", "1.csv is no longer among the inputs")]
    public void AKnownFileIsNotAsItWas(string fate, string because)
    {
        using Nightly night = Small();
        string file = night["in/1.csv"];
        if (fate == "grown")
        {
            File.AppendAllText(file, "x,b,50,1\n");
        }
        else
        {
            File.Move(file, night[fate == "renamed" ? "in/3.csv" : "elsewhere.csv"]);
        }

        night.Rebuilds(because);
        night.EqualsScratch();
    }

    [SkippableFact]
    public void AFileChangesButKeepsItsSizeAndTime()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux is asked for the time of the last change.");
        using Nightly night = Small();
        string file = night["in/1.csv"];
        DateTime written = File.GetLastWriteTimeUtc(file);
        File.WriteAllText(file, SmallBook.Replace("x,b,5", "x,b,7", StringComparison.Ordinal));
        File.SetLastWriteTimeUtc(file, written);
        night.Rebuilds("1.csv has changed");
        night.EqualsScratch();
    }

    [Theory]
    [InlineData("--levels risk --ratio ratio", "--levels class,risk --ratio ratio", "--levels from 'risk' to 'class,risk'")]
    [InlineData("--ratio ratio", "--ratio second", "--ratio from 'ratio' to 'second'")]
    [InlineData("--ratio ratio", "--loss ratio --weight weight", "--loss")]
    [InlineData("--ratio ratio --weight weight", "--ratio ratio", "--weight from 'weight' to none")]
    [InlineData("--ratio ratio --period year --from 2016", "--ratio ratio --period year --from 2018", "--from")]
    [InlineData("--ratio ratio", "--ratio ratio --prior tariff", "--prior")]
    [InlineData("--ratio ratio --prior tariff", "--ratio ratio --prior tariff --power 2", "--power")]
    [InlineData("--ratio ratio --on-invalid skip", "--ratio ratio", "--on-invalid")]
    [InlineData("--ratio ratio", "--ratio ratio --missing-as-zero true", "--missing-as-zero")]
    [InlineData("--ratio ratio --period year", "--ratio ratio --period year --model regression", "the model's columns")]
    public void TheJobReadsRowsDifferently(string before, string after, string because)
    {
        string levels = before.Contains("--levels", StringComparison.Ordinal) ? "" : "--levels risk";
        using var night = new Nightly { Job = levels };
        night.Add("1", Nightly.Rows("true"));
        night.Extends(known: 0, read: 1, before);
        night.Rebuilds(because, after);
        night.Extends(known: 1, read: 0, after);
        night.EqualsScratch(after);
    }

    [Theory]
    [InlineData("--estimator iterative")]
    [InlineData("--between 0.1,0.02,estimate")]
    [InlineData("--format csv --threads 1 --missing-as-zero false")]
    public void OtherOptionsKeepTheState(string options)
    {
        using var night = new Nightly();
        night.Add("1", Nightly.Rows("true"));
        night.Extends(known: 0, read: 1);
        night.Extends(known: 1, read: 0, options);
        night.EqualsScratch(options);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnyDamageIsNoticed(bool withNewFile)
    {
        using Nightly night = Small();
        Dictionary<string, byte[]> whole = Directory.GetFiles(night.State).ToDictionary(file => file, File.ReadAllBytes);
        Assert.Equal(2, whole.Count);
        if (withNewFile)
        {
            night.AddCsv("3", Header + "z,d,4,1\n");
        }

        night.RunFromScratch().Succeeded();
        foreach ((string file, byte[] bytes) in whole)
        {
            Suffer(file, null, "is missing");
            Suffer(file, [], "is cut short");
            Suffer(file, bytes[..(bytes.Length / 2)], "is cut short");
            Suffer(file, bytes[..^1], "is cut short");
            Suffer(file, [.. bytes, 0], "is cut short or damaged");
            Suffer(file, [.. bytes[..8], 99, .. bytes[9..]], "has format 99");
            Suffer(file, whole.Single(other => other.Key != file).Value, "");

            // Less than the smallest frame apart. The tests of segments flip every byte.
            for (int place = 0; place < bytes.Length; place += 15)
            {
                Suffer(file, [.. bytes[..place], (byte)(bytes[place] ^ 0x10), .. bytes[(place + 1)..]], "");
            }
        }

        night.Extends(known: withNewFile ? 3 : 2, read: 0);

        void Suffer(string file, byte[]? damaged, string problem)
        {
            whole.ToList().ForEach(each => File.WriteAllBytes(each.Key, each.Value));
            File.Delete(file);
            if (damaged is not null)
            {
                File.WriteAllBytes(file, damaged);
            }

            night.Rebuilds($"{file} {problem}");
            Assert.Equal(Books.Fingerprint(night["fresh"], "*.csv"), Books.Fingerprint(night["out"], "*.csv"));
        }
    }

    private static Nightly Small()
    {
        var night = new Nightly { Job = SmallJob };
        night.AddCsv("1", SmallBook);
        night.AddCsv("2", Header + "x,a,3,1\nx,a,2,1\nx,b,4,2\ny,c,12,1\ny,e,8,1\n");
        night.Extends(known: 0, read: 2);
        return night;
    }
}
