using System.Text.Json.Nodes;
using Credibility.Tests.Support;

namespace Credibility.Tests.Architecture;

public sealed class NoticeTests
{
    [Fact]
    public void Every_package_that_the_tool_ships_has_a_notice()
    {
        string notices = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, "THIRD-PARTY-NOTICES.md"));
        JsonNode dependencies =
            JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "credibility.deps.json")))!;
        string[] packages =
        [
            .. dependencies["libraries"]!.AsObject()
                .Where(library => (string?)library.Value!["type"] == "package")
                .Select(library => library.Key.Split('/')[0]),
        ];

        Assert.Contains("ParquetSharp", packages);
        Assert.All(packages, package => Assert.Contains($"`{package}`", notices, StringComparison.Ordinal));
    }
}
