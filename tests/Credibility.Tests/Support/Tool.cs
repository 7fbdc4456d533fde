using System.Diagnostics;
using Credibility.Cli;
using Credibility.Cli.Display;
using Credibility.Core.Contracts;

namespace Credibility.Tests.Support;

/// <summary>How a run of the tool ended, and what it printed.</summary>
internal sealed record ToolRun(int ExitCode, string Out, string Error)
{
    public ToolRun Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Asserts that standard error has nothing but warnings that start with the phrase.</summary>
    public void WarnedOnlyOf(string phrase) => Assert.All(
        Error.Split('\n', StringSplitOptions.RemoveEmptyEntries),
        line => Assert.StartsWith($"warning: {phrase}", line, StringComparison.Ordinal));

    /// <summary>Asserts the exit code, and that standard error has each of the phrases and no stack trace.</summary>
    public void Failed(int exitCode, params string[] phrases)
    {
        Assert.True(ExitCode == exitCode, $"exit {ExitCode}, not {exitCode}: {Error}");
        Assert.All(phrases, phrase => Assert.Contains(phrase, Error, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Error, StringComparison.Ordinal);
    }
}

/// <summary>The <c>credibility</c> tool, as a user runs it.</summary>
internal static class Tool
{
    public static string RepositoryRoot { get; } = FindRoot();

    /// <summary>An executable to test in place of the tool built with the tests, such as <c>dist/credibility</c>.</summary>
    public static string? Given { get; } = Environment.GetEnvironmentVariable("CREDIBILITY_TEST_TOOL") is { Length: > 0 } path
        ? Path.GetFullPath(path, RepositoryRoot)
        : null;

    /// <summary>The words that start it as a process.</summary>
    public static string[] Command => Given is null
        ? [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", typeof(Application).Assembly.Location]
        : [Given];

    public static string Sample(string name) => Path.Combine(RepositoryRoot, "data-samples", name);

    /// <summary>Runs it in this process, which is quick, unless an executable is <see cref="Given"/>.</summary>
    public static ToolRun Run(params string[] arguments)
    {
        if (Given is not null)
        {
            return RunAsChild(new Dictionary<string, string>(), arguments);
        }

        using var interruption = new Interruption();
        return Run(interruption, watched: false, arguments);
    }

    /// <summary>Runs it in this process, with other models than the built-in ones.</summary>
    public static ToolRun Run(ModelCatalog models, params string[] arguments)
    {
        using var interruption = new Interruption();
        return Run(models, interruption, watched: false, arguments);
    }

    public static ToolRun Run(Interruption interruption, bool watched, params string[] arguments) =>
        Run(null, interruption, watched, arguments);

    private static ToolRun Run(ModelCatalog? models, Interruption interruption, bool watched, string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int exitCode = Application.Run(arguments, new Terminal(output, error, watched), interruption, models);
        return new ToolRun(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs it as a child process, for what the runtime reads at its start, such as the instruction sets.</summary>
    public static ToolRun RunAsChild(IReadOnlyDictionary<string, string> environment, params string[] arguments)
    {
        using Process process = Start(environment, arguments);
        return Finish(process);
    }

    public static Process Start(IReadOnlyDictionary<string, string> environment, params string[] arguments)
    {
        var start = new ProcessStartInfo(Command[0], [.. Command[1..], .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public static ToolRun Finish(Process process)
    {
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
        {
            process.Kill();
            Assert.Fail("The tool did not end.");
        }

        return new ToolRun(process.ExitCode, output.Result, error.Result);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Credibility.Batch.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must be built inside the repository.");
        }

        return folder.FullName;
    }
}
