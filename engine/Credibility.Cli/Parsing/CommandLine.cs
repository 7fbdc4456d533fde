using System.CommandLine;
using System.CommandLine.Parsing;
using Credibility.Cli.Display;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Stages;

namespace Credibility.Cli.Parsing;

/// <summary>What a command is given.</summary>
/// <param name="Operands">The words that belong to no option.</param>
/// <param name="Options">A switch turned off has no values.</param>
/// <param name="Host">The models, and the report.</param>
internal sealed record CommandLine(IReadOnlyList<string> Operands, OptionValues Options, RunHost Host)
{
    /// <summary>A job file may choose its form.</summary>
    public RunLog Log { get; init; } = new();

    /// <param name="tree">All the commands.</param>
    /// <param name="command">The one that the arguments name.</param>
    /// <param name="arguments">All of them.</param>
    /// <param name="host">Is handed on.</param>
    public static CommandLine Parse(CommandTree tree, ICommand command, string[] arguments, RunHost host)
    {
        Dictionary<string, IReadOnlyList<string>> values = [];
        if (command.PassedOn is { } passedOn)
        {
            (arguments, IReadOnlyList<string> others) = SetApart(passedOn, arguments);
            OptionSpec repeated = passedOn with { IsRepeated = true };
            values[passedOn.Name] = [.. others.SelectMany(word => OptionArrays.OfWord(repeated, word))];
        }

        ParseResult parsed = tree.Parse(arguments);
        Command declared = parsed.CommandResult.Command;
        OptionSpec[] specs = [.. declared.Options.Select(tree.SpecOf)];
        string[] words = Words(parsed.GetResult(declared.Arguments[0]));
        RefuseUnknownOptions(command, words, arguments, specs.Select(spec => spec.Name));
        foreach ((Option option, OptionSpec spec) in declared.Options.Zip(specs))
        {
            if (parsed.GetResult(option) is { Implicit: false } given)
            {
                values[spec.Name] = Values(spec, given);
            }
        }

        LocalPaths.Require(specs, new OptionValues(values));

        // Every command's first operand is a path. Later ones may be keys.
        LocalPaths.IsOnStore("An input", words.FirstOrDefault(""));
        return parsed.Errors is [ParseError error, ..]
            ? throw CredibilityException.Usage(error.Message)
            : new CommandLine(words, new OptionValues(values), host);
    }

    /// <summary>Another program's options: the values of one of ours, and all after a "--" that an option follows.</summary>
    private static (string[] Own, IReadOnlyList<string> Others) SetApart(OptionSpec spec, string[] arguments)
    {
        List<string> own = [], others = [];
        for (int i = 0; i < arguments.Length; i++)
        {
            if (arguments[i] == "--")
            {
                return arguments[(i + 1)..] is [['-', ..], ..] rest
                    ? ([.. own], [.. others, .. rest])
                    : ([.. own, .. arguments[i..]], others);
            }

            if (arguments[i].StartsWith($"{spec}=", StringComparison.Ordinal))
            {
                others.Add(arguments[i].Split('=', 2)[1]);
            }
            else if (arguments[i] == spec.ToString() && i + 1 < arguments.Length)
            {
                others.Add(arguments[++i]);
            }
            else
            {
                own.Add(arguments[i]);
            }
        }

        return ([.. own], others);
    }

    private static string[] Words(SymbolResult? result) => result is null ? [] : [.. result.Tokens.Select(token => token.Value)];

    private static string[] Values(OptionSpec spec, OptionResult given)
    {
        string[] words = Words(given);
        if (spec.Value is null)
        {
            return words is [.., string last] && !bool.Parse(last) ? [] : ["true"];
        }

        if (words.Length < given.IdentifierTokenCount || words.Any(word => word.StartsWith("--", StringComparison.Ordinal)))
        {
            throw CredibilityException.Usage($"{spec} needs a value: {spec} {spec.Value}.");
        }

        if (spec.IsRepeated)
        {
            return [.. words.SelectMany(word => OptionArrays.OfWord(spec, word))];
        }

        // Joining repeated lists would let a script's later --levels deepen the hierarchy that it meant to replace.
        if (words is not [string only])
        {
            string commas = spec.IsList ? ", with commas between its values" : "";
            throw CredibilityException.Usage($"{spec} is given {words.Length} times. Give it once{commas}.");
        }

        return OptionArrays.OfWord(spec, only);
    }

    // The parser takes whatever it does not know for an operand. Only after "--" may an operand start with a dash.
    private static void RefuseUnknownOptions(ICommand command, string[] operands, string[] arguments, IEnumerable<string> known)
    {
        int separator = Array.IndexOf(arguments, "--");
        int literal = separator < 0 ? 0 : arguments.Length - separator - 1;
        if (operands.SkipLast(literal).FirstOrDefault(word => word is ['-', _, ..]) is { } unknown)
        {
            string name = unknown.Split('=')[0];
            throw CredibilityException.Usage(
                $"{command.Name} has no option {name}.{Spelling.Suggestion(name, known.Select(each => $"--{each}"))} "
                + $"credibility {command.Name} --help lists them all.");
        }
    }
}
