using Credibility.Tests.Support;

namespace Credibility.Tests.Manual;

/// <summary>These change the process's current folder, so no other test runs beside them.</summary>
[CollectionDefinition(nameof(CommandTests), DisableParallelization = true)]
[Collection(nameof(CommandTests))]
public sealed class CommandTests : IDisposable
{
    private readonly string _origin = Environment.CurrentDirectory;
    private readonly Scratch _scratch = new();

    public CommandTests() => Environment.CurrentDirectory = _scratch.Root;

    public static TheoryData<string> Pages => [.. Page.Names.Where(name => new Page(name).BlocksOf("sh").Any())];

    public void Dispose()
    {
        Environment.CurrentDirectory = _origin;
        _scratch.Dispose();
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_commands_of_a_page_succeed_and_print_the_lines_of_its_output_blocks(string name)
    {
        var page = new Page(name);
        string commands = string.Concat(page.BlocksOf("sh"));
        Folders.Copy(Tool.Sample(""), _scratch["data-samples"]);
        OwnFiles.Write(_scratch, commands);
        var reader = new Reader();

        reader.Type(commands);

        Assert.Empty(page.BlocksOf("output").SelectMany(Lines).Except(Lines(reader.Printed)));
    }

    [Theory]
    [InlineData("credibility rate absent.csv --levels risk --ratio ratio", "ended with")]
    [InlineData("credibility inspect *.csv", "A shell would not take")]
    [InlineData("credibility --version && true", "A shell would not take")]
    [InlineData("ls results", "neither run nor passed over")]
    public void A_wrong_or_unknown_command_fails(string command, string phrase) => Assert.Contains(
        phrase, Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => new Reader().Type(command)).Message, StringComparison.Ordinal);

    // A page may show some rows of a table, whose other rows set the columns' widths.
    private static IEnumerable<string> Lines(string text) =>
        text.Split('\n').Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));
}
