using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Cli;

/// <summary>In child processes, since a process loads MathNet and chooses its provider once.</summary>
public sealed class AlgebraProviderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [SkippableTheory]
    [InlineData("hachemeister.toml")]
    [InlineData("book.toml")]
    public void A_hierarchical_run_does_not_load_MathNet(string job)
    {
        Skip.If(Tool.Given is not null, "A native executable has every library loaded from the start.");
        Assert.Equal("none", Provider(job, []));
    }

    [Fact]
    public void The_default_build_looks_for_no_native_provider() =>
        Assert.Equal("Managed", Provider("trend.toml", new() { ["MathNetNumericsLAProvider"] = "MKL" }));

    // MathNet takes its number of threads from the machine, and not from --threads.
    [Theory]
    [InlineData("trend.toml")]
    [InlineData("perils.toml")]
    public void Results_do_not_depend_on_the_number_of_processors(string job)
    {
        Assert.Equal(Results("1"), Results("7"));

        byte[] Results(string processors)
        {
            Provider(job, new() { ["DOTNET_PROCESSOR_COUNT"] = processors });
            string[] files = [_scratch["out/parameters.json"], .. Directory.GetFiles(_scratch["out/premiums"]).Order()];
            return [.. files.SelectMany(File.ReadAllBytes)];
        }
    }

    private string? Provider(string job, Dictionary<string, string> environment)
    {
        Tool.RunAsChild(environment, "rate", "--job", Tool.Sample(job), "--out", _scratch["out"]).Succeeded();
        return (string?)JsonNode.Parse(File.ReadAllText(_scratch["out/run.json"]))!["algebra_provider"];
    }
}
