using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;

namespace Credibility.Cli.Commands;

/// <summary>Prints a shell's script, which asks the tool for the words that fit and offers files where there are none.</summary>
internal sealed class CompletionCommand(Func<CommandLine, CommandTree> treeFor) : ICommand
{
    private const string Bash = """
        _credibility() {
          mapfile -t COMPREPLY < <("$1" completion --line "${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
        }
        complete -o default -F _credibility credibility
        """;

    private const string Zsh = """
        _credibility() {
          local -a found=(${(f)"$("$words[1]" completion --line "${(j: :)words[1,CURRENT]}" 2>/dev/null)"})
          if (($#found)); then compadd -a found; else _files; fi
        }
        compdef _credibility credibility
        """;

    private const string Fish = """
        complete -c credibility -a '(credibility completion --line (commandline -cp) 2>/dev/null)'
        """;

    private static readonly OptionSpec s_line =
        new("line", "TEXT", "Print the words that could end this line, as the scripts do.");

    public string Name => "completion";

    public string Purpose => "Print a script that lets a shell complete commands, options and their values.";

    public string Operands => "bash|zsh|fish";

    public IReadOnlyList<string> Examples => ["bash > ~/.local/share/bash-completion/completions/credibility"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [s_line];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Options.Text(s_line) is { } typed)
        {
            WriteWords(terminal.Out, treeFor(line), typed);
            return;
        }

        terminal.Out.WriteLine(line.Operands switch
        {
            ["bash"] => Bash,
            ["zsh"] => Zsh,
            ["fish"] => Fish,
            _ => throw CredibilityException.Usage("Name a shell: credibility completion bash, zsh or fish."),
        });
    }

    private static void WriteWords(TextWriter writer, CommandTree tree, string typed)
    {
        // The first word is however the tool was called.
        string arguments = typed.TrimStart().Split(' ', 2).ElementAtOrDefault(1) ?? "";
        foreach (string word in tree.Complete(arguments))
        {
            writer.WriteLine(word);
        }
    }
}
