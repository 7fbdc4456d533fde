using System.Globalization;
using System.Text.Json.Nodes;
using Credibility.Core.Statistics;
using Credibility.Models.Catalog;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.State;
using Credibility.Pipeline.Store;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.Stored;

/// <summary>
/// Each folder of Stored/models-1 with a <c>job.toml</c> has that job's <c>parameters.json</c>, the <c>premiums.csv</c> of a run
/// on those parameters, and perhaps the <c>state</c> of a run on the first of its two input files. A job without levels has its
/// <c>relativities.csv</c> in place of premiums.
/// </summary>
public sealed class StoredModelTests : IDisposable
{
    private const string FitOnly = "# parameters.json replaces the rest";

    private static readonly string s_root = StoredFiles.At("models-1");
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Samples => [.. Having("job.toml")];

    public static TheoryData<string> SamplesWithState => [.. Having("state")];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_model_has_stored_parameters() => Assert.Empty(
        BuiltInModels.Catalog.All.Select(model => model.Name)
            .Except(Having("parameters.json").Select(sample => Job(sample).ModelName)));

    [Fact]
    public void Every_kind_of_statistics_has_a_stored_state() => Assert.Empty(
        typeof(IRiskStatistics).Assembly.GetTypes().Concat(typeof(BuiltInModels).Assembly.GetTypes())
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(IRiskStatistics)))
            .Except(Having("state").Select(sample => Job(sample).Statistics.GetType())));

    [Theory]
    [MemberData(nameof(Samples))]
    public void Stored_parameters_give_the_stored_premiums(string sample)
    {
        Folders.Copy(Path.Combine(s_root, "books"), _scratch["books"]);
        Folders.Copy(Path.Combine(s_root, "results"), _scratch["results"]);
        string job = _scratch.Write("job/job.toml", File.ReadAllText(Path.Combine(s_root, sample, "job.toml")).Split(FitOnly)[0]);

        Rate(job, "out", "--parameters", Path.Combine(s_root, sample, "parameters.json"));

        AssertPremiums(sample, 1e-9, _ => true);
    }

    [Theory]
    [MemberData(nameof(SamplesWithState))]
    public void A_stored_state_is_extended(string sample)
    {
        string job = Path.Combine(s_root, sample, "job.toml");
        StoredFiles.CopyState(
            Path.Combine(s_root, sample, "state"), _scratch["state"], name => Path.Combine(s_root, "books", name));

        Rate(job, "out", "--state", _scratch["state"]);
        Rate(job, "fresh");

        JsonNode use = Books.Json(_scratch["out"])["state"]!;
        Assert.Equal((1, null), ((int)use["files_read"]!, (string?)use["rebuilt_because"]));
        ModelJobs.AssertSameResults(_scratch["fresh"], _scratch["out"], 1e-6);

        // The stored errors take the mean as known, and these count its error.
        AssertPremiums(sample, 1e-6, column => !column.Contains("mse", StringComparison.Ordinal) && column != "standard_error");
    }

    /// <summary>The sample is of format 1, with what was added after 0.1.0: sums by period, and sampled rows.</summary>
    [Fact]
    public void A_stored_state_keeps_what_the_checks_need()
    {
        string job = Path.Combine(s_root, "checked", "job.toml"), state = Path.Combine(s_root, "checked", "state");
        using (var manifest = new Segment(StateFiles.Manifest(state)))
        {
            // The first file has 42 rows, and a small book is sampled whole.
            Assert.Equal(42, manifest.OfKind(FrameKind.SampledRows)[0].Count);
        }

        StoredFiles.CopyState(state, _scratch["state"], name => Path.Combine(s_root, "books", name));
        Rate(job, "out", "--state", _scratch["state"]);
        Rate(job, "fresh");

        JsonNode extended = Books.Json(_scratch["out"]), fresh = Books.Json(_scratch["fresh"]);
        Assert.Equal(1, (int)extended["state"]!["files_known"]!);
        Assert.Equal(fresh["notes"]!.ToJsonString(), extended["notes"]!.ToJsonString());
        Assert.Equal(Periods("fresh"), Periods("out"));

        string[] Periods(string results) => [.. Books.Lines(
            $"select period, \"rows\", round(weight, 6), round(loss, 6) from {Duck.Quote(_scratch[$"{results}/periods.csv"])}")];
    }

    private static IEnumerable<string> Having(string entry) => new DirectoryInfo(s_root).EnumerateDirectories()
        .Where(folder => Path.Exists(Path.Combine(folder.FullName, entry))).Select(folder => folder.Name).Order();

    private static RatingJob Job(string sample) => JobFiles.Build(Path.Combine(s_root, sample, "job.toml"));

    private void Rate(string job, string results, params string[] options) =>
        Tool.Run(["rate", "--job", job, "--format", "csv", "--out", _scratch[results], .. options]).Succeeded();

    /// <summary>Later versions may add columns.</summary>
    private void AssertPremiums(string sample, double tolerance, Func<string, bool> compared)
    {
        string table = File.Exists(Path.Combine(s_root, sample, "premiums.csv")) ? "premiums" : "relativities";
        string[][] stored = CsvRun.Cells(Path.Combine(s_root, sample), table), rated = CsvRun.Cells(_scratch["out"], table);
        Assert.Equal(stored.Length, rated.Length);
        Assert.Empty(stored[0].Except(rated[0]));
        foreach (string column in stored[0].Where(compared))
        {
            for (int row = 1; row < stored.Length; row++)
            {
                string expected = stored[row][Array.IndexOf(stored[0], column)];
                string actual = rated[row][Array.IndexOf(rated[0], column)];
                if (double.TryParse(expected, CultureInfo.InvariantCulture, out double number))
                {
                    Close.To(number, double.Parse(actual, CultureInfo.InvariantCulture), tolerance, 1e-3, $"{column}[{row}]");
                }
                else
                {
                    Assert.Equal(expected, actual);
                }
            }
        }
    }
}
