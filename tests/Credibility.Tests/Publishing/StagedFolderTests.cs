using Credibility.IO;
using Credibility.IO.Publishing;
using Credibility.Tests.Support;

namespace Credibility.Tests.Publishing;

public sealed class StagedFolderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Results_are_replaced_whole_and_nothing_else_is_left(bool canExchange)
    {
        _scratch.Write("out/stale.ours", "old");
        using StagedFolder staged = BeginAndWrite("out/");
        Assert.Equal([_scratch["out/stale.ours"]], Directory.GetFiles(_scratch["out"]));

        staged.Publish(canExchange ? FolderExchange.Try : (_, _) => false);
        Assert.Equal(["out", "out/result.ours"], Everything());
        Assert.Throws<ObjectDisposedException>(staged.Publish);
    }

    [SkippableFact]
    public void Linux_swaps_two_folders_in_one_step()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        _scratch.Write("a/1", "");
        _scratch.Write("b/2", "");
        Assert.True(FolderExchange.Try(_scratch["a"], _scratch["b"]));
        Assert.Equal(["a", "a/2", "b", "b/1"], Everything());
    }

    [Fact]
    public void A_run_that_fails_leaves_the_previous_results()
    {
        _scratch.Write("out/stale.ours", "old");
        BeginAndWrite("out").Dispose();
        Assert.Equal(["out", "out/stale.ours"], Everything());
    }

    [Fact]
    public void Missing_parents_are_made()
    {
        BeginAndWrite("a/b/out").Publish();
        Assert.Equal(["a", "a/b", "a/b/out", "a/b/out/result.ours"], Everything());
    }

    [Fact]
    public void A_link_to_an_empty_folder_stays_a_link()
    {
        Directory.CreateDirectory(_scratch["disk/real"]);
        Directory.CreateSymbolicLink(_scratch["out"], "disk/real");
        BeginAndWrite("out").Publish();

        Assert.Equal("disk/real", new DirectoryInfo(_scratch["out"]).LinkTarget);
        Assert.Equal("new", File.ReadAllText(_scratch["disk/real/result.ours"]));
    }

    [SkippableFact]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void Private_results_stay_private_and_read_only_ones_are_kept()
    {
        Skip.If(OperatingSystem.IsWindows());
        const UnixFileMode ReadOnly = UnixFileMode.UserRead | UnixFileMode.UserExecute;
        Directory.CreateDirectory(_scratch["locked"], ReadOnly);
        Directory.CreateDirectory(_scratch["private"], ReadOnly | UnixFileMode.UserWrite);

        AssertRefused("is read-only", () => BeginAndWrite("locked"));
        BeginAndWrite("private").Publish();
        Assert.Equal(ReadOnly | UnixFileMode.UserWrite, File.GetUnixFileMode(_scratch["private"]));
    }

    [Theory]
    [InlineData("out", "out", "is a file")]
    [InlineData("out", "out/below", "is not a folder")]
    [InlineData("out/notes.txt", "out", "holds notes.txt")]
    public void Nothing_of_the_users_is_replaced(string file, string destination, string expected)
    {
        _scratch.Write(file, "mine");
        string[] before = Everything();
        AssertRefused(expected, () => BeginAndWrite(destination));
        Assert.Equal(before, Everything());
    }

    [Fact]
    public void A_folder_that_holds_an_input_is_refused_but_its_namesake_is_not()
    {
        string input = _scratch.Write("out2/deep/book.ours", "");
        File.CreateSymbolicLink(_scratch["link"], input);
        Directory.CreateDirectory(_scratch["out"]);

        AssertRefused("holds the input", () => BeginAndWrite("out2", _scratch["link"]));
        BeginAndWrite("out", input).Publish();
        Assert.True(File.Exists(_scratch["out/result.ours"]));
    }

    [Fact]
    public void A_file_that_arrives_during_the_run_is_kept()
    {
        using (StagedFolder staged = BeginAndWrite("out"))
        {
            _scratch.Write("out/notes.txt", "mine");
            AssertRefused("holds notes.txt", staged.Publish);
        }

        Assert.Equal(["out", "out/notes.txt"], Everything());
    }

    [Fact]
    public void A_second_run_is_refused_under_any_name_and_does_not_disturb_the_first()
    {
        Directory.CreateSymbolicLink(_scratch["alias"], "out");
        using StagedFolder first = BeginAndWrite("out");
        AssertRefused("Another run", () => BeginAndWrite("out"));
        AssertRefused("Another run", () => FolderLock.Take(_scratch["alias"]));

        first.Publish();
        BeginAndWrite("out").Dispose();
        Assert.Equal("new", File.ReadAllText(_scratch["out/result.ours"]));
    }

    [Theory]
    [InlineData("out", ".out.credibility-new")]
    [InlineData(".out.credibility-old", ".out.credibility-new")]
    [InlineData("out", ".out.credibility-old")]
    public void The_next_run_recovers_from_a_kill_at_any_step(string whole, string leftover)
    {
        _scratch.Write($"{whole}/whole.ours", "");
        _scratch.Write($"{leftover}/leftover.ours", "");
        _scratch.Write(".out.credibility-lock", "");

        using (var staged = StagedFolder.Begin(_scratch["out"], [], _ => null))
        {
            Assert.Empty(Directory.GetFileSystemEntries(staged.Path));
        }

        Assert.Equal(["out", "out/whole.ours"], Everything());
    }

    private static void AssertRefused(string expected, Action action) =>
        Assert.Contains(expected, Assert.Throws<DestinationException>(action).Message, StringComparison.Ordinal);

    private StagedFolder BeginAndWrite(string destination, params string[] inputs)
    {
        var staged = StagedFolder.Begin(
            Path.Join(_scratch.Root, destination),
            inputs,
            folder => Path.GetFileName(Directory.GetFiles(folder).FirstOrDefault(file => Path.GetExtension(file) != ".ours")));
        File.WriteAllText(Path.Join(staged.Path, "result.ours"), "new");
        return staged;
    }

    private string[] Everything() =>
    [
        .. Directory.GetFileSystemEntries(_scratch.Root, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(_scratch.Root, path).Replace('\\', '/'))
            .Order(StringComparer.Ordinal),
    ];
}
