using Credibility.Batch.Explaining;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;
using Credibility.Pipeline.Memory;

namespace Credibility.Cli.Commands;

internal sealed class ExplainCommand : ICommand
{
    private const int PageWidth = 100;

    private static readonly OptionSpec s_resultsOnly = new(
        "results-only", null, "Do not read the book again, and so leave out the claims, amounts and years.");

    public string Name => "explain";

    public string Purpose => "Tell how one risk or group got its premium, level by level, from a folder of results.";

    public string Operands => "RESULTS KEY...";

    public IReadOnlyList<string> Examples => ["RESULTS KEY...", "RESULTS LEVEL=KEY..."];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [s_resultsOnly, JobOptions.Threads, JobOptions.Log];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Operands.Count < 2)
        {
            throw CredibilityException.Usage("Name a folder of results and a risk's keys: credibility explain RESULTS KEY...");
        }

        int threads = (int?)line.Options.WholeNumber(JobOptions.Threads, 1, 1024) ?? Environment.ProcessorCount;
        var explainer = new Explainer(line.Host.Models, TextTable.Spoken, new Workers(threads, cancellation))
        {
            ReadsBook = line.Options.Text(s_resultsOnly) is null,
        };
        Explained explained = explainer.Explain(line.Operands[0], [.. line.Operands.Skip(1)]);
        foreach (Passage passage in explained.Passages)
        {
            WriteWrapped(terminal.Out, Terminal.Printable(passage.Text));
            terminal.Out.WriteLine();
            if (passage.Table is { } table)
            {
                TextTable.Write(terminal.Out, table);
                terminal.Out.WriteLine();
            }
        }

        TextTable.Write(terminal.Out, explained.Table);
        if (explained.Note is { } note)
        {
            terminal.Out.Flush();
            terminal.Tell("note", note);
        }
    }

    private static void WriteWrapped(TextWriter writer, string text)
    {
        while (text.Length > PageWidth && text.LastIndexOf(' ', PageWidth) is > 0 and int gap)
        {
            writer.WriteLine(text[..gap]);
            text = text[(gap + 1)..];
        }

        writer.WriteLine(text);
    }
}
