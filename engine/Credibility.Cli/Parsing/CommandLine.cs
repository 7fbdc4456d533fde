using System.CommandLine;
using System.CommandLine.Parsing;
using Credibility.Cli.Commands;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli.Parsing;

/// <summary>A command's options, and the words that belong to none of them. A switch turned off has no values.</summary>
internal sealed record CommandLine(IReadOnlyList<string> Operands, OptionValues Options)
{
    /// <summary>Parses arguments of which the first is the command's name.</summary>
    public static CommandLine Parse(ICommand command, string[] arguments)
    {
        Dictionary<string, OptionSpec> specs = OptionText.ByName(command.Options.SelectMany(group => group.Options));
        Dictionary<string, IReadOnlyList<string>> values = [];
        if (command.PassedOn is { } passedOn)
        {
            (arguments, values[passedOn.Name]) = SetApart(passedOn, arguments);
        }

        var operands = new Argument<string[]>("operands");
        var grammar = new Command("command") { operands };
        foreach (OptionSpec spec in specs.Values)
        {
            grammar.Add(Declare(spec));
        }

        // A file may be named @2024.csv, and -1 is a value.
        ParseResult parsed = grammar.Parse(
            [grammar.Name, .. arguments[1..]],
                new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        string[] words = Words(parsed.GetResult(operands));
        RefuseUnknownOptions(command, words, arguments, specs.Keys);

        foreach (Option option in grammar.Options)
        {
            if (parsed.GetResult(option) is { Implicit: false } given)
            {
                OptionSpec spec = specs[option.Name[2..]];
                values[spec.Name] = Values(spec, given);
            }
        }

        LocalPaths.Require(specs.Values, new OptionValues(values));

        // Every command's first operand is a path. Later ones may be keys.
        LocalPaths.Require("An input", words.FirstOrDefault(""));
        return parsed.Errors is [ParseError error, ..]
            ? throw CredibilityException.Usage(error.Message)
            : new CommandLine(words, new OptionValues(values));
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

    private static Option Declare(OptionSpec spec) =>
        spec.Value is null ? new Option<bool>(spec.ToString()) : new Option<string[]>(spec.ToString());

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

        // Joining repeated lists would let a script's later --levels deepen the hierarchy that it meant to replace.
        return words is [string only]
            ? OptionText.Split(spec, only)
            : throw CredibilityException.Usage(
                $"{spec} is given {words.Length} times. Give it once{(spec.IsList ? ", with commas between its values" : "")}.");
    }

    // The parser takes whatever it does not know for an operand. Only after "--" may an operand start with a dash.
    private static void RefuseUnknownOptions(ICommand command, string[] operands, string[] arguments, IEnumerable<string> known)
    {
        int separator = Array.IndexOf(arguments, "--");
        int literal = separator < 0 ? 0 : arguments.Length - separator - 1;
        if (operands.SkipLast(literal).FirstOrDefault(word => word.StartsWith('-')) is { } unknown)
        {
            string name = unknown.Split('=')[0];
            throw CredibilityException.Usage(
                $"{command.Name} has no option {name}.{Spelling.Suggestion(name, known.Select(each => $"--{each}"))} "
                + $"credibility {command.Name} --help lists them all.");
        }
    }
}
