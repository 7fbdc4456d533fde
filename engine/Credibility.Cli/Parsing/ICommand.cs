using Credibility.Cli.Display;
using Credibility.Core.Contracts;

namespace Credibility.Cli.Parsing;

/// <summary>A command of the tool. Its parser, its help and its completions all come from what it declares here.</summary>
internal interface ICommand
{
    /// <summary>One word, or a family's and its own.</summary>
    string Name { get; }

    /// <summary>One sentence.</summary>
    string Purpose { get; }

    /// <summary>What the help calls the words that are no options, such as <c>INPUT</c>; null if it takes none.</summary>
    string? Operands => null;

    /// <summary>Some ways to call it, each as the words that follow its name.</summary>
    IReadOnlyList<string> Examples { get; }

    /// <summary>Whether it takes the options of a rating job, beside its own.</summary>
    bool TakesJob => false;

    /// <summary>An option that may be repeated, and whose values are options of another program.</summary>
    OptionSpec? PassedOn => null;

    /// <summary>Its own options.</summary>
    IReadOnlyList<OptionSpec> Options(ModelCatalog models);

    /// <summary>Returns only on success: a failure is an exception.</summary>
    void Run(CommandLine line, Terminal terminal, CancellationToken cancellation);
}
