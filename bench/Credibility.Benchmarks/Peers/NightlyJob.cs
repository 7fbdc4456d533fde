using System.Text.Json.Nodes;
using Credibility.Core;

namespace Credibility.Benchmarks.Peers;

/// <summary>The tool on a folder of files, with all but the last of them in its state. Preparing that is not timed.</summary>
internal sealed class NightlyJob(string options) : Contender
{
    public override (string Text, bool IsPresent) Identify(RunSettings settings) => ("our job with a state", true);

    public override Cost Run(Book book, string results, RunSettings settings)
    {
        string folder = book.Parquet(settings), yesterday = results + "-yesterday", state = results + "-state";
        string[] job = [.. options.Split(' '), "--threads", $"{settings.Threads}"];
        if (!Directory.Exists(yesterday))
        {
            IEnumerable<string> earlier = Directory.GetFiles(folder, "*.parquet").Order(StringComparer.Ordinal).SkipLast(1);
            ChildProcess.Run([settings.Tool, "rate", .. earlier, .. job, "--state", yesterday]);
        }

        Directory.CreateDirectory(state);
        foreach (string file in Directory.GetFiles(yesterday))
        {
            File.Copy(file, Path.Combine(state, Path.GetFileName(file)));
        }

        Cost cost = ChildProcess.Measure([settings.Tool, "rate", folder, .. job, "--state", state, "--out", results]);
        Directory.Delete(state, recursive: true);
        int read = (int)JsonNode.Parse(File.ReadAllText(Path.Combine(results, "run.json")))!["state"]!["files_read"]!;
        return read == 1 ? cost : throw new CredibilityException(Failure.System, $"The run with a state read {read} files.");
    }
}
