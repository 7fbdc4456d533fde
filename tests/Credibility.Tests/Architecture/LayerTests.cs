using System.Reflection;
using System.Runtime.CompilerServices;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using Credibility.Tests.Support;
using Assembly = System.Reflection.Assembly;

namespace Credibility.Tests.Architecture;

public sealed class LayerTests
{
    private const string Core = "Credibility.Core", IO = "Credibility.IO", Models = "Credibility.Models";
    private const string Pipeline = "Credibility.Pipeline", Batch = "Credibility.Batch", Cli = "credibility";

    private static readonly Dictionary<string, string[]> s_below = new()
    {
        [Core] = [],
        [IO] = [],
        [Models] = [Core],
        [Pipeline] = [Core, IO],
        [Batch] = [Core, IO, Models, Pipeline],
        [Cli] = [Core, IO, Models, Pipeline, Batch],
    };

    public static TheoryData<string> Projects => [.. s_below.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_refers_only_to_those_below_it(string project)
    {
        IEnumerable<string> referred = Assembly.Load(project).GetReferencedAssemblies().Select(name => name.Name!);

        Assert.Empty(referred.Intersect(s_below.Keys).Except(s_below[project]));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_opens_its_internals_only_to_those_above_it(string project)
    {
        IEnumerable<string> friends =
            Assembly.Load(project).GetCustomAttributes<InternalsVisibleToAttribute>().Select(friend => friend.AssemblyName);

        Assert.All(friends.Intersect(s_below.Keys), friend => Assert.Contains(project, s_below[friend]));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_folders_of_a_project_form_no_cycle(string project)
    {
        Dictionary<(string From, string To), string> references = [];
        foreach (IType type in new ArchLoader().LoadAssembly(Assembly.Load(project)).Build().Types)
        {
            foreach (IType target in type.Dependencies.Select(dependency => dependency.Target))
            {
                if (target.Assembly?.Name == type.Assembly.Name && FolderOf(type) is { } from && FolderOf(target) is { } to)
                {
                    references.TryAdd((from, to), $"{type.Name} uses {target.Name}");
                }
            }
        }

        Assert.Contains(references.Keys, pair => pair.From != pair.To);
        string[] cycles = [.. InCycles(references.Keys).Select(pair => $"{pair.From} to {pair.To}: {references[pair]}").Order()];
        Assert.True(cycles.Length == 0, string.Join('\n', cycles));
    }

    [Fact]
    public void A_cycle_is_found_among_other_references() => Assert.Equal(
        [("a", "b"), ("b", "c"), ("c", "a")], InCycles([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d"), ("d", "d")]));

    /// <summary>The test for cycles goes by namespaces.</summary>
    [Fact]
    public void A_namespace_is_that_of_its_folder()
    {
        string[] roots = [Path.Combine(Tool.RepositoryRoot, "engine"), Path.Combine(Tool.RepositoryRoot, "io")];
        foreach (string root in roots)
        {
            foreach (string file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories))
            {
                string folder = Path.GetRelativePath(root, Path.GetDirectoryName(file)!);
                folder = folder.Replace(Path.DirectorySeparatorChar, '.');
                string? declared =
                    File.ReadLines(file).FirstOrDefault(line => line.StartsWith("namespace ", StringComparison.Ordinal));
                bool isPublicApi = folder == $"{Batch}.Library" && declared == $"namespace {Batch};";
                Assert.True(declared is null || isPublicApi || declared == $"namespace {folder};", $"{file} has {declared}");
            }
        }
    }

    /// <summary>The folder directly under the project; null for what the compiler made.</summary>
    private static string? FolderOf(IType type) => type.Namespace.FullName.Split('.') switch
    {
        ["Credibility", "Batch"] => "Library",
        ["Credibility", _] => "the root",
        ["Credibility", _, string folder, ..] => folder,
        _ => null,
    };

    private static List<(string From, string To)> InCycles(ICollection<(string From, string To)> references)
    {
        return [.. references.Where(pair => pair.From != pair.To && Reaches(pair.To, pair.From, []))];

        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && references.Any(pair => pair.From == from && Reaches(pair.To, to, seen)));
    }
}
