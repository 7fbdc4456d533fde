using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

/// <summary>In child processes, since a process loads MathNet and chooses its provider once.</summary>
public sealed class AlgebraProviderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("hachemeister.toml")]
    [InlineData("book.toml")]
    public void A_hierarchical_run_does_not_load_MathNet(string job) => Assert.Equal("none", Provider(job, []));

    private string? Provider(string job, Dictionary<string, string> environment)
    {
        Tool.RunAsChild(environment, "rate", "--job", Tool.Sample(job), "--out", _scratch["out"]).Succeeded();
        return (string?)JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!["algebra_provider"];
    }
}
