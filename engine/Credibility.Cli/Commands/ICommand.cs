using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core.Contracts;

namespace Credibility.Cli.Commands;

/// <summary>A command of the tool. Its help and its parser both come from what it declares here.</summary>
internal interface ICommand
{
    string Name { get; }

    /// <summary>One sentence.</summary>
    string Purpose { get; }

    /// <summary>The ways to call it, each as the words that follow its name.</summary>
    IReadOnlyList<string> Usages { get; }

    IReadOnlyList<OptionGroup> Options { get; }

    /// <summary>An option that may be repeated, and whose values are options of another program.</summary>
    OptionSpec? PassedOn => null;

    /// <summary>Returns only on success: a failure is an exception.</summary>
    void Run(CommandLine line, Terminal terminal, CancellationToken cancellation);
}

/// <summary>Options that the help lists under one heading.</summary>
internal sealed record OptionGroup(string Heading, IReadOnlyList<OptionSpec> Options)
{
    /// <summary>Null for the options that every model takes.</summary>
    public ModelDefinition? Model { get; init; }
}
