using System.Text.Json.Nodes;
using Credibility.Pipeline.State;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;

namespace Credibility.Tests.State;

/// <summary>A folder of inputs that grows, and a job that rates it with a state.</summary>
internal sealed class Nightly(string model = "hierarchical") : IDisposable
{
    private readonly Scratch _scratch = new();

    /// <summary>The job's options, short of its folders.</summary>
    public string Job { get; set; } = string.Join(' ', ModelJobs.Options(model));

    public string StateName { get; init; } = "state";

    public string State => this[StateName];

    public int Partitions
    {
        get
        {
            using var state = new StoredState(State);
            return state.Manifest.Partitions;
        }
    }

    public string this[string name] => _scratch[name];

    /// <summary>The rows of the common book that meet a condition.</summary>
    public static string Rows(string where, int risks = 600, string risk = "i") =>
        $"from ({ModelJobs.Book(risks, risk)}) where {where}";

    public string Add(string name, string rows) => Duck.WriteParquet(this[$"in/{name}.parquet"], rows);

    public string AddCsv(string name, string text) => _scratch.Write($"in/{name}.csv", text);

    public ToolRun Run(string options = "") => Rate(options, "--state", State, "--out", this["out"]);

    public ToolRun RunFromScratch(string options = "") => Rate(options, "--out", this["fresh"]);

    /// <summary>Runs the job, and asserts which files it read and that it had no need to rebuild.</summary>
    public void Extends(int known, int read, string options = "")
    {
        JsonNode use = Use(Run(options));
        Assert.Equal((known, read, null), ((int)use["files_known"]!, (int)use["files_read"]!, (string?)use["rebuilt_because"]));
    }

    /// <summary>Runs the job, and asserts that it read every file and told the user why.</summary>
    public void Rebuilds(string because, string options = "")
    {
        ToolRun run = Run(options);
        JsonNode use = Use(run);
        Assert.Equal(0, (int)use["files_known"]!);
        Assert.Contains(because, (string?)use["rebuilt_because"], StringComparison.Ordinal);
        Assert.Contains("The state was rebuilt", run.Error, StringComparison.Ordinal);
    }

    /// <summary>Asserts that the last results are those of a run without a state.</summary>
    public void EqualsScratch(string options = "")
    {
        RunFromScratch(options).Succeeded();
        ModelJobs.AssertSameResults(this["fresh"], this["out"], ModelJobs.Tolerance(model));
    }

    public void Dispose() => _scratch.Dispose();

    private ToolRun Rate(string options, params string[] folders) =>
        Tool.Run(["rate", this["in"], .. $"{Job} {options}".Split(' ', StringSplitOptions.RemoveEmptyEntries), .. folders]);

    private JsonNode Use(ToolRun run)
    {
        run.Succeeded();
        return Books.Json(this["out"])["state"]!;
    }
}
