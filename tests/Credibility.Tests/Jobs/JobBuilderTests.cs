using Credibility.Batch.Runs;
using Credibility.Cli.Commands;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Catalog;
using Credibility.Pipeline.Jobs;
using Credibility.Tests.Support;

namespace Credibility.Tests.Jobs;

public sealed class JobBuilderTests
{
    [Fact]
    public void Every_common_option_reaches_the_job()
    {
        RatingJob job = Build("a.csv --levels a,b --loss x --weight w --missing-as-zero b.csv --prior t --power 1.5 "
            + "--period y --to 2020 --on-invalid SKIP --out=here --format csv --threads 5");

        Assert.Equal(["a.csv", "b.csv"], job.Inputs);
        Assert.Equal(["a", "b", "x", "w"], job.Settings.Levels.Concat(job.Settings.Measures).Concat(job.Settings.Weights));
        Assert.Equal((true, true, true), (job.MeasuresAreLosses, job.MissingAsZero, job.SkipInvalid));
        Assert.Equal(("t", 1.5, "y"), (job.Prior, job.Settings.TariffPower, job.Period));
        Assert.Equal(("here", OutputFormat.Csv, 5), (job.Out, job.Format, job.Threads));
        Assert.NotNull(job.Window);
    }

    [Fact]
    public void The_defaults_are_strict()
    {
        RatingJob job = Build("a.csv --levels a --ratio x");

        Assert.Equal(("hierarchical", OutputFormat.Parquet), (job.ModelName, job.Format));
        Assert.Equal((false, false, false), (job.MeasuresAreLosses, job.MissingAsZero, job.SkipInvalid));
        Assert.Null(job.Settings.TariffPower);
        Assert.Null(job.Window);
    }

    [Fact]
    public void Values_may_be_negative_and_files_may_have_odd_names()
    {
        RatingJob job = Build("@2024.csv --levels a --ratio x --mean -1.5e-3 -- -b.csv");

        Assert.Equal(["-1.5e-3"], job.Settings.Options.All["mean"]);
        Assert.Equal(["@2024.csv", "-b.csv"], job.Inputs);
    }

    [Fact]
    public void The_command_line_can_turn_off_a_switch_of_the_job_file()
    {
        using var scratch = new Scratch();
        string path = scratch.Write("job.toml", "input = 'a.csv'\nlevels = 'a'\nratio = 'x'\nmissing-as-zero = true");

        Assert.True(Build("--job", path).MissingAsZero);
        Assert.False(Build("--missing-as-zero false --job", path).MissingAsZero);
    }

    [Theory]
    [InlineData("--levels a --ratio x", "Name an input")]
    [InlineData("f --ratio x", "Name the key columns")]
    [InlineData("f --levels a", "Name the observation")]
    [InlineData("f --levels a --ratio x --loss y", "not both")]
    [InlineData("f --levels a,b,A --ratio x", "names 'A' twice")]
    [InlineData("f --levels a,,b --ratio x", "empty value")]
    [InlineData("f --levels a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q --ratio x", "16 is the most")]
    [InlineData("f --levels a --ratio x --weight v,w", "--weight names 2")]
    [InlineData("f --levels a --ratio x --power 2", "--power needs --prior")]
    [InlineData("f --levels a --ratio x --from 2020", "--from needs --period")]
    [InlineData("f --levels a --ratio x --threads 0", "--threads needs a whole number")]
    [InlineData("f --levels a --ratio x --threads 1.5", "--threads needs a whole number")]
    [InlineData("f --levels a --ratio x --format xml", "parquet, csv")]
    [InlineData("f --levels a --ratio x --model magic", "hierarchical")]
    [InlineData("f --levels a --ratio x --wieght w", "The nearest is '--weight'")]
    [InlineData("f --levels --ratio x", "--levels needs a value")]
    [InlineData("f --levels a --ratio", "--ratio needs a value")]
    [InlineData("f --levels a --levels b --ratio x", "--levels is given 2 times")]
    public void Wrong_usage_is_found_before_any_input_is_read(string line, string phrase) =>
        Tool.Run(["rate", .. line.Split(' ')]).Failed(2, phrase);

    [Fact]
    public void An_option_that_the_model_does_not_use_is_refused()
    {
        var options = new OptionValues(
            new Dictionary<string, IReadOnlyList<string>> { ["levels"] = ["a"], ["ratio"] = ["x"], ["drift"] = ["1"] });

        Assert.Contains(
            "does not use --drift",
            Assert.Throws<CredibilityException>(() => JobBuilder.Build(["f"], options, BuiltInModels.Catalog)).Message);
    }

    [Theory]
    [InlineData("""{ "format": 2 }""", "format 2")]
    [InlineData("""{ "model": "crossed" }""", "\"crossed\"")]
    [InlineData("""{ "levels": ["b", "a"] }""", "--levels is a,b")]
    [InlineData("""{ "levels": ["a"] }""", "--levels is a,b")]
    [InlineData("""{ "mean": 1, "mean": 2 }""", "not valid JSON")]
    [InlineData("[1]", "JSON object")]
    [InlineData("", "not valid JSON")]
    public void Parameters_of_another_job_are_refused(string json, string phrase)
    {
        using var scratch = new Scratch();

        Tool.Run("rate", "f", "--levels", "a,b", "--ratio", "x", "--parameters", scratch.Write("p.json", json))
            .Failed(2, "p.json", phrase);
    }

    [Theory]
    [InlineData(null, 8)]
    [InlineData("3", 3)]
    [InlineData("64", 8)]
    [InlineData("0", 8)]
    [InlineData("many", 8)]
    public void Slurm_can_only_lower_the_threads(string? slurmCpus, int expected) =>
        Assert.Equal(expected, JobBuilder.GrantedThreads(8, slurmCpus));

    private static RatingJob Build(string line, params string[] more)
    {
        var rate = new RateCommand();
        var tree = new CommandTree([rate], BuiltInModels.Catalog);
        string[] arguments = ["rate", .. line.Split(' '), .. more];
        return JobArguments.Build(CommandLine.Parse(tree, rate, arguments, Hosts.For(BuiltInModels.Catalog)));
    }
}
