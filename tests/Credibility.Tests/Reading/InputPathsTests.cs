using Credibility.IO;
using Credibility.IO.Discovery;
using Credibility.Tests.Support;

namespace Credibility.Tests.Reading;

public sealed class InputPathsTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public InputPathsTests()
    {
        string[] files = ["a1.csv", "a2.csv", "B.txt", "_SUCCESS", ".a1.crc", "_tmp/x.csv", "y=1/c.csv", "y=1/deep/d.csv"];
        Array.ForEach(files, name => _scratch.Write($"book/{name}", "a,b"));
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("book", "B.txt a1.csv a2.csv c.csv d.csv")]
    [InlineData("book/**", "B.txt a1.csv a2.csv c.csv d.csv")]
    [InlineData("book/*.csv", "a1.csv a2.csv")]
    [InlineData("book/**/*.csv", "a1.csv a2.csv c.csv d.csv")]
    [InlineData("book/?.*", "B.txt")]
    [InlineData("book/a[2-9].csv", "a2.csv")]
    [InlineData("book/a[!2].csv", "a1.csv")]
    [InlineData("book/y=*", "c.csv d.csv")]
    [InlineData("b*k/*/c.csv", "c.csv")]
    [InlineData("book/_t*/*", "x.csv")]
    [InlineData("book/_SUCCESS", "_SUCCESS")]
    public void Files_folders_and_globs_give_their_files_in_order(string input, string expected) =>
        Assert.Equal(expected, Names(input));

    [Fact]
    public void Brackets_in_a_name_that_exists_are_not_a_pattern()
    {
        _scratch.Write("copy [1]/e [2].csv", "a,b");
        Assert.Equal("e [2].csv", Names("copy [1]/e [2].csv"));
        Assert.Equal("e [2].csv", Names("copy [1]/*.csv"));
    }

    [Fact]
    public void A_file_named_twice_counts_once_and_the_order_of_inputs_does_not_matter()
    {
        File.CreateSymbolicLink(_scratch["link.csv"], "book/y=1/../a2.csv");
        Assert.Equal("a1.csv a2.csv", Names("link.csv", "book/a2.csv", "book/a*", "book/./a1.csv"));
    }

    [Fact]
    public void Loops_of_links_are_survived_and_an_alias_does_not_hide_folder_columns()
    {
        _scratch.Write("outside.csv", "a,b");
        Directory.CreateSymbolicLink(_scratch["book/y=1/up"], "../..");
        Directory.CreateSymbolicLink(_scratch["book/latest"], "y=1");
        File.CreateSymbolicLink(_scratch["book/self"], "self");

        Assert.Equal("B.txt a1.csv a2.csv c.csv d.csv", Names("book"));
        Assert.Equal([("y", "1")], Find("book")[^1].FolderColumns);
    }

    [Theory]
    [InlineData("tree")]
    [InlineData("tree/*/*/*/*.csv")]
    [InlineData("tree/y=1/line%20name=a%2Fb%3D%C3%BC+%/y=__HIVE_DEFAULT_PARTITION__/n=1.csv")]
    public void Folders_named_with_a_value_are_columns_however_the_file_is_reached(string input)
    {
        _scratch.Write("tree/y=1/line%20name=a%2Fb%3D%C3%BC+%/y=__HIVE_DEFAULT_PARTITION__/n=1.csv", "a,b");
        Assert.Equal([("line name", "a/b=ü+%"), ("y", null)], Assert.Single(Find(input)).FolderColumns);
    }

    [Theory]
    [InlineData("absent.csv", "There is no file or folder")]
    [InlineData("empty", "holds no files")]
    [InlineData("book/*.parquet", "No file matches")]
    [InlineData("absent/*", "No file matches")]
    [InlineData("broken", "which is not a file")]
    public void An_input_that_leads_nowhere_is_an_error_even_beside_a_good_one(string input, string expected)
    {
        _scratch.Write("empty/_SUCCESS", "a,b");
        _scratch.Write("broken/here.csv", "a,b");
        File.CreateSymbolicLink(_scratch["broken/gone.csv"], "../unmounted/gone.csv");

        string message = Assert.Throws<InputException>(() => Find("book", input)).Message;
        Assert.Contains(expected, message, StringComparison.Ordinal);
        Assert.Contains(input, message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_relative_input_stays_relative()
    {
        string book = Path.GetRelativePath(".", _scratch["book"]);
        Assert.Equal(Path.Join(book, "B.txt"), Assert.Single(InputPaths.Find([Path.Join(book, "*.txt")])).Path);
    }

    private IReadOnlyList<InputPath> Find(params string[] inputs) =>
        InputPaths.Find([.. inputs.Select(input => Path.Join(_scratch.Root, input))]);

    private string Names(params string[] inputs) => string.Join(' ', Find(inputs).Select(found => Path.GetFileName(found.Path)));
}
