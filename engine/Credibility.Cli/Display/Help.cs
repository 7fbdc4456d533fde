using Credibility.Cli.Commands;
using Credibility.Core.Contracts;

namespace Credibility.Cli.Display;

/// <summary>What <c>--help</c> prints.</summary>
internal static class Help
{
    private const int PageWidth = 100;
    private const int TermWidth = 26;

    public static void WriteOverview(TextWriter writer, IReadOnlyList<ICommand> commands)
    {
        writer.WriteLine("Credibility premiums for books of any size.");
        writer.WriteLine("\nUsage:\n  credibility COMMAND [options]\n  credibility COMMAND --help\n  credibility --version");
        writer.WriteLine("\nCommands:");
        foreach (ICommand command in commands)
        {
            WriteEntry(writer, command.Name, command.Purpose);
        }

        writer.WriteLine("\nExit codes: 0 done, 1 the system failed, 2 wrong usage, 3 bad input,");
        writer.WriteLine("            4 the data cannot support the model, 5 a finding that --fail-on names, 130 or 143 interrupted.");
    }

    /// <summary>If the arguments name a model, the other models' options are left out.</summary>
    public static void Write(TextWriter writer, ICommand command, IEnumerable<string> arguments)
    {
        ModelDefinition[] models = [.. command.Options.Select(group => group.Model).OfType<ModelDefinition>()];
        string? name =
            arguments.SelectMany(word => word.Split('=', 2)).SkipWhile(word => word != "--model").ElementAtOrDefault(1);
        ModelDefinition? chosen = Array.Find(models, model => model.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        writer.WriteLine($"{command.Purpose}\n\nUsage:");
        foreach (string usage in command.Usages)
        {
            writer.WriteLine($"  credibility {command.Name} {usage}");
        }

        if (models.Length > 0 && chosen is null)
        {
            writer.WriteLine($"\nModels ({command.Name} --model NAME --help shows the options of one alone):");
            Array.ForEach(models, model => WriteEntry(writer, model.Name, model.Purpose));
        }

        bool IsShown(OptionGroup group) => group.Options.Count > 0 && (chosen is null || (group.Model ?? chosen) == chosen);
        foreach (OptionGroup group in command.Options.Where(IsShown))
        {
            writer.WriteLine($"\n{group.Heading}:");
            foreach (var option in group.Options)
            {
                WriteEntry(writer, $"{option} {option.Value}", option.Help);
            }
        }
    }

    private static void WriteEntry(TextWriter writer, string term, string meaning)
    {
        string line = $"  {term}".PadRight(TermWidth);
        foreach (string word in meaning.Split(' '))
        {
            if (line.Length + 1 + word.Length > PageWidth)
            {
                writer.WriteLine(line);
                line = new string(' ', TermWidth);
            }

            line += $" {word}";
        }

        writer.WriteLine(line);
    }
}
