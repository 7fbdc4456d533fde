using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Credibility.Pipeline.State;
using Credibility.Tests.Support;

namespace Credibility.Tests.Safety;

/// <summary>The folders of a nightly job before its second night.</summary>
internal sealed class Site : IDisposable
{
    private static readonly string[] s_stages = ["scan", "merge", "estimate", "rate", "publish"];

    private readonly Scratch _scratch = new();
    private readonly TwoNights _nights;
    private readonly string _format;

    public Site(TwoNights nights, string format)
    {
        (_nights, _format) = (nights, format);
        Reset();
    }

    public string Root => _scratch.Root;

    public string Out => Path.Join(Root, "out", "results");

    public string State => Path.Join(Root, "state", "nightly");

    public string Temp => Path.Join(Root, "temp", "spill");

    public string Work => Path.Join(Root, "work", "run");

    public string[] Rate => ["rate", .. Job];

    public string[] Plan => ["stage", "plan", .. Job, "--work", Work, "--tasks", "2"];

    private string[] Job => [.. TwoNights.Job(_nights.Files, _format), "--out", Out, "--state", State, "--temp", Temp];

    public string[] Stage(string stage, int task = 0) => ["stage", stage, "--work", Work, "--task", $"{task}"];

    /// <summary>The commands of a cluster's run, up to a stage.</summary>
    public IEnumerable<string[]> Commands(string? before = null) => s_stages.TakeWhile(stage => stage != before)
        .SelectMany(stage => Enumerable.Range(0, stage is "estimate" or "publish" ? 1 : 2).Select(task => Stage(stage, task)))
        .Prepend(Plan);

    public void RunStages(string? before = null) => Commands(before).ToList().ForEach(command => Tool.Run(command).Succeeded());

    public void Reset()
    {
        Array.ForEach(Directory.GetDirectories(Root), folder => Directory.Delete(folder, recursive: true));
        TwoNights.Copy(_nights.Old(_format), Out);
        TwoNights.Copy(_nights.OldState, State);
        Directory.CreateDirectory(Temp);
        Directory.CreateDirectory(Work);
    }

    /// <summary>Whether a file or folder exists whose path beneath the root matches the pattern.</summary>
    public bool Has(string pattern) => Entries().Any(entry => Regex.IsMatch(entry, pattern));

    /// <param name="view">Put before each path, to see the files as another mount namespace does.</param>
    public void AssertOld(string view = "")
    {
        Assert.Equal(TwoNights.Contents(_nights.Old(_format)), TwoNights.Contents(view + Out));
        Assert.Equal(TwoNights.Contents(_nights.OldState), TwoNights.Contents(view + State));
    }

    /// <summary>The results are the old or the new, and so is the state, which is never ahead of them.</summary>
    public void AssertWhole()
    {
        bool oldState = TwoNights.Contents(State) == TwoNights.Contents(_nights.OldState);
        if (TwoNights.Contents(Out) == TwoNights.Contents(_nights.Old(_format)))
        {
            Assert.True(oldState);
            return;
        }

        AssertNewResults();
        Assert.Equal(oldState ? 1 : 2, FilesInState());
    }

    public void AssertNewAndTidy()
    {
        AssertNewResults();
        Assert.Equal(2, FilesInState());
        AssertTidy();
    }

    public void AssertTidy(string view = "")
    {
        Assert.Equal([view + Out], Directory.GetFileSystemEntries(view + Path.GetDirectoryName(Out)));
        Assert.Equal([view + State], Directory.GetFileSystemEntries(view + Path.GetDirectoryName(State)));
        Assert.Equal([view + Work], Directory.GetFileSystemEntries(view + Path.GetDirectoryName(Work)));
        Assert.Empty(Directory.GetFileSystemEntries(view + Temp));
        Assert.Empty(Directory.GetFileSystemEntries(view + Work, "*.attempt-*", SearchOption.AllDirectories));
    }

    public void Dispose() => _scratch.Dispose();

    private IEnumerable<string> Entries() =>
        Directory.EnumerateFileSystemEntries(Root, "*", SearchOption.AllDirectories).Select(entry => entry[Root.Length..]);

    private void AssertNewResults()
    {
        JsonNode run = JsonNode.Parse(File.ReadAllText(Path.Join(Out, "run.json")))!;
        Assert.Null(run["state"]!["rebuilt_because"]);
        Assert.Equal(Directory.GetFiles(Out, "*", SearchOption.AllDirectories).Length, run["files"]!.AsArray().Count);
        if (TwoNights.Contents(Out) != TwoNights.Contents(_nights.New(_format)))
        {
            // Other partitions give another order, and other last digits.
            _nights.AssertEqualsRunFromScratch(Out);
        }
    }

    private int FilesInState()
    {
        using var state = new StoredState(State);
        state.Verify(CancellationToken.None);
        return state.Manifest.Files.Length;
    }
}
