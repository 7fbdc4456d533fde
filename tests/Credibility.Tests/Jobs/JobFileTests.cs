using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Models.Catalog;
using Credibility.Pipeline.Jobs;
using Credibility.Tests.Support;

namespace Credibility.Tests.Jobs;

public sealed class JobFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Values_read_as_the_command_line_would_spell_them()
    {
        (_, OptionValues options) = Read("""
            levels = "a, b"
            weight = ["with, comma"]
            between = [1e-3, 2]
            from = 2024-03-01
            missing-as-zero = true
            """);

        Assert.Equal(["a", "b"], options.All["levels"]);
        Assert.Equal(["with, comma"], options.All["weight"]);
        Assert.Equal(["0.001", "2"], options.All["between"]);
        Assert.Equal(["2024-03-01"], options.All["from"]);
        Assert.Equal(["true"], options.All["missing-as-zero"]);
    }

    [Fact]
    public void Paths_are_relative_to_the_file()
    {
        (IReadOnlyList<string> inputs, OptionValues options) = Read("inputs = ['a,b.csv', '/data/*.parquet']\nout = 'results'");

        Assert.Equal([_scratch["jobs/a,b.csv"], "/data/*.parquet"], inputs);
        Assert.Equal(_scratch["jobs/results"], options.Text(JobOptions.Out));
    }

    [Theory]
    [InlineData("loss", "ratio")]
    [InlineData("ratio", "loss")]
    public void The_command_line_overrides_the_file(string inFile, string onLine)
    {
        string path = _scratch.Write("job.toml", $"input = 'old.csv'\n{inFile} = 'x'\nlevels = ['a', 'b']\nweight = 'w'");
        var line = new OptionValues(new Dictionary<string, IReadOnlyList<string>> { [onLine] = ["y"], ["levels"] = ["c"] });

        (IReadOnlyList<string> inputs, OptionValues options) =
            JobFile.Read(path, JobOptions.All(BuiltInModels.Catalog)).OverriddenBy(["new.csv"], line);

        Assert.Equal(["new.csv"], inputs);
        Assert.Equal(
            ["levels=c", $"{onLine}=y", "weight=w"], options.All.Select(pair => $"{pair.Key}={pair.Value.Single()}").Order());
    }

    [Theory]
    [InlineData("wieght = 'w'", "The nearest is 'weight'")]
    [InlineData("on_invalid = 'skip'", "The nearest is 'on-invalid'")]
    [InlineData("job-format = 2", "job-format is 2")]
    [InlineData("job-format = '1'", "a whole number, without quotes")]
    [InlineData("ratio = 'x'\n# B\uFFFDhlmann", "line 2 is not UTF-8")]
    [InlineData("[rate]\nratio = 'x'", "[rate] is a section")]
    [InlineData("missing-as-zero = 'no'", "true or false")]
    [InlineData("ratio = true", "ratio must be text")]
    [InlineData("out = ''", "a path is empty")]
    [InlineData("ratio = x", "not valid TOML")]
    [InlineData("ratio = 'x'\nratio = 'y'", "not valid TOML")]
    public void A_fault_names_the_file_and_the_cure(string text, string phrase)
    {
        CredibilityException error = Assert.Throws<CredibilityException>(() => Read(text));

        Assert.Equal(Failure.Usage, error.Failure);
        Assert.Contains("job.toml", error.Message);
        Assert.Contains(phrase, error.Message);
    }

    [Fact]
    public void A_job_and_parameters_stored_by_the_first_version_still_rate()
    {
        string job = Path.Combine(Tool.RepositoryRoot, "tests/Credibility.Tests/Stored/job-1.toml");

        Tool.Run("rate", "--job", job, "--out", _scratch["out"]).Succeeded();

        // State 1 had 7861 claims averaging 1738 in the first quarter, and K is 140,000,000 / 70,000.
        object?[] row = Duck.Query($"select premium from {Duck.Quote(_scratch["out/premiums.csv"])} where state = 1").Single();
        Close.To(1700 + (38 * 7861.0 / (7861 + 2000)), (double)row[0]!);
    }

    private (IReadOnlyList<string> Inputs, OptionValues Options) Read(string text) => JobFile
        .Read(_scratch.Write("jobs/job.toml", text), JobOptions.All(BuiltInModels.Catalog))
        .OverriddenBy([], new OptionValues(new Dictionary<string, IReadOnlyList<string>>()));
}
