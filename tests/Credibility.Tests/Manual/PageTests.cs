using Credibility.Models.Catalog;
using Credibility.Tests.Support;

namespace Credibility.Tests.Manual;

public sealed class PageTests
{
    public static TheoryData<string> Pages => [.. Page.Names];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_link_leads_to_a_file_and_a_heading(string name) => Assert.All(new Page(name).Links, link =>
    {
        string[] parts = link.Split('#');
        string target = parts[0].Length == 0 ? name : Path.Combine(Path.GetDirectoryName(name)!, parts[0]);
        Assert.True(Path.Exists(Path.Combine(Tool.RepositoryRoot, target)), $"{name} links to {link}, which does not exist.");
        if (parts.Length > 1)
        {
            Assert.Contains(parts[1], new Page(target).Anchors);
        }
    });

    [Fact]
    public void The_readme_links_to_the_index_of_every_folder() => Assert.Empty(
        Page.Names.Select(IndexOf).Except(["README.md", .. new Page("README.md").LinkedPages]));

    [Fact]
    public void Every_page_is_listed_in_the_index_of_its_folder() => Assert.All(
        Page.Names.Where(name => name != IndexOf(name)), name => Assert.Contains(name, new Page(IndexOf(name)).LinkedPages));

    [Theory]
    [MemberData(nameof(Pages))]
    public void No_command_escapes_the_tests_by_being_indented_or_in_another_shell(string name)
    {
        var page = new Page(name);

        Assert.DoesNotMatch(@"(?m)^    (credibility|\./run\.sh) ", page.Prose);
        Assert.DoesNotContain(page.Blocks, block => block.Language is "bash" or "shell" or "console");
    }

    [Fact]
    public void Every_toml_block_is_a_job()
    {
        using var scratch = new Scratch();
        string[] jobs = [.. Page.Names.SelectMany(name => new Page(name).BlocksOf("toml"))];

        Assert.NotEmpty(jobs);
        Assert.All(jobs, text => Assert.NotEmpty(JobFiles.Build(scratch.Write("job.toml", text)).Inputs));
    }

    [Fact]
    public void Every_model_has_a_sample_job_that_runs()
    {
        string[] jobs = Directory.GetFiles(Tool.Sample(""), "*.toml");

        Assert.Empty(
            BuiltInModels.Catalog.All.Select(model => model.Name).Except(jobs.Select(job => JobFiles.Build(job).ModelName)));
        Assert.All(jobs, job => Tool.Run("rate", "--job", job).Succeeded());
    }

    private static string IndexOf(string name) => name[..(name.LastIndexOf('/') + 1)] + "README.md";
}
