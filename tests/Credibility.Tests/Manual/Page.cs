using System.Text.RegularExpressions;
using Credibility.Tests.Support;

namespace Credibility.Tests.Manual;

/// <summary>A page of the manual, by its path from the repository's root.</summary>
internal sealed partial class Page(string name)
{
    private readonly string _text = File.ReadAllText(Path.Combine(Tool.RepositoryRoot, name));

    public static IEnumerable<string> Names =>
    [
        "README.md", "data-samples/README.md",
        .. Directory.GetFiles(Path.Combine(Tool.RepositoryRoot, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(NameOf).Order(),
    ];

    /// <summary>What lies outside the fenced blocks.</summary>
    public string Prose => Fence().Replace(_text, "");

    public IEnumerable<(string Language, string Text)> Blocks =>
        Fence().Matches(_text).Select(block => (block.Groups["language"].Value, block.Groups["text"].Value));

    /// <summary>The targets of its links and images, short of those on the web.</summary>
    public IEnumerable<string> Links => Link().Matches(Code().Replace(Prose, ""))
        .Select(link => link.Groups["target"].Value).Where(target => !target.Contains("://", StringComparison.Ordinal));

    /// <summary>The names of the pages that it links to.</summary>
    public IEnumerable<string> LinkedPages => Links.Select(link => link.Split('#')[0])
        .Where(target => target.EndsWith(".md", StringComparison.Ordinal))
        .Select(target => NameOf(Path.Combine(Tool.RepositoryRoot, Path.GetDirectoryName(name)!, target)));

    /// <summary>As GitHub makes them from the headings.</summary>
    public IEnumerable<string> Anchors => Heading().Matches(Prose)
        .Select(heading => Punctuation().Replace(heading.Groups[1].Value.ToLowerInvariant(), "").Replace(' ', '-'));

    public IEnumerable<string> BlocksOf(string language) =>
        Blocks.Where(block => block.Language == language).Select(block => block.Text);

    private static string NameOf(string path) => Path.GetRelativePath(Tool.RepositoryRoot, path).Replace('\\', '/');

    [GeneratedRegex(@"^ *```(?<language>\S*)\n(?<text>.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"\]\((?<target>[^)]*)\)|(?:src|href)=""(?<target>[^""]*)""")]
    private static partial Regex Link();

    [GeneratedRegex("`[^`]*`")]
    private static partial Regex Code();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex Punctuation();
}
