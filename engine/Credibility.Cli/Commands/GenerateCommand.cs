using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli.Commands;

internal sealed class GenerateCommand : ICommand
{
    private static readonly OptionSpec Out = new("out", "PATH", "The file to write, ending in .parquet or .csv.");
    private static readonly OptionSpec Risks = new("risks", "N", "The number of risks; 10000 by default.");
    private static readonly OptionSpec Periods = new("periods", "T", "The number of years for each risk; 10 by default.");
    private static readonly OptionSpec Keys = new("keys", "int|text", "The type of the keys; int by default.");
    private static readonly OptionSpec Seed = new("seed", "S", "The same seed gives the same rows in any layout; 1 by default.");

    private static readonly OptionSpec Layout = new(
        "layout", "ORDER", "The order of the rows: sorted (the default), by-period or shuffled.");

    public string Name => "generate";

    public string Purpose => "Write a synthetic book, and print its true parameters as JSON that --parameters reads.";

    public IReadOnlyList<string> Examples => ["--risks 100000 --periods 10 --out book.parquet"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) =>
        [Out, Risks, Periods, Layout, Keys, Seed, ModelAmong(new BookGenerator(models).Models),
            JobOptions.Compression, JobOptions.Threads];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Operands is [string stray, ..])
        {
            throw CredibilityException.Usage($"generate takes only options. To write to '{stray}', put --out before it.");
        }

        var generator = new BookGenerator(line.Host.Models);
        BookPlan plan = Plan(line.Options, generator.Models);
        OutputFormat parquet = OutputFormats.ReadParquet(line.Options);
        int threads = JobBuilder.Threads(line.Options);
        string path = line.Options.Text(Out) ?? throw CredibilityException.Usage("Name the file to write: --out book.parquet.");
        JsonObject parameters =
            terminal.WithProgress(progress => generator.Write(plan, path, threads, progress, parquet, cancellation));
        terminal.Out.WriteLine(parameters.ToJsonString(new JsonSerializerOptions { WriteIndented = true }));
        terminal.Out.Flush();
        terminal.Tell("hint", $"to fit this book, run\n{RateCommandFor(plan, generator.BookOf(plan), path)}");
    }

    private static OptionSpec ModelAmong(string[] models) =>
        new("model", "NAME", $"The model to draw from: {string.Join(", ", models)}. The first is the default.");

    private static string RateCommandFor(BookPlan plan, ISyntheticBook book, string path)
    {
        string levels = string.Join(',', BookGenerator.LevelsOf(book));
        string input = path.StartsWith('-') ? "./" + path : path;
        bool plain = input.All(letter => char.IsLetterOrDigit(letter) || "/._-=".Contains(letter));
        string word = plain ? input : $"'{input.Replace("'", @"'\''")}'";
        return $"credibility rate {word} --model {plan.Model} --levels {levels} {book.Options}";
    }

    private static BookPlan Plan(OptionValues options, string[] models)
    {
        return new BookPlan(
            options.WholeNumber(Risks, 1, BookPlan.MaxRisks) ?? 10_000,
            (int)(options.WholeNumber(Periods, 1, BookPlan.MaxPeriods) ?? 10))
        {
            Model = options.Choice(ModelAmong(models), models) ?? models[0],
            Layout = options.Choice(Layout, "sorted", "by-period", "shuffled") switch
            {
                "by-period" => RowLayout.ByPeriod,
                "shuffled" => RowLayout.Shuffled,
                _ => RowLayout.Sorted,
            },
            TextKeys = options.Choice(Keys, "int", "text") == "text",
            Seed = (ulong)(options.WholeNumber(Seed, long.MinValue, long.MaxValue) ?? 1),
        };
    }
}
