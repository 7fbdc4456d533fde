using Credibility.Cli.Commands;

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
        writer.WriteLine("            4 the data cannot support the model, 130 or 143 interrupted.");
    }

    public static void Write(TextWriter writer, ICommand command)
    {
        writer.WriteLine($"{command.Purpose}\n\nUsage:");
        foreach (string usage in command.Usages)
        {
            writer.WriteLine($"  credibility {command.Name} {usage}");
        }

        foreach (OptionGroup group in command.Options.Where(group => group.Options.Count > 0))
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
