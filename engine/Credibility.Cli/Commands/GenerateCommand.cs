using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Text;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli.Commands;

internal sealed class GenerateCommand : ICommand
{
    private static readonly OptionSpec Out = new("out", "PATH", "The .parquet or .csv file to write, or a warehouse's folder.");
    private static readonly OptionSpec Risks = new("risks", "N", "The number of risks; 10000 by default.");
    private static readonly OptionSpec Periods = new("periods", "T", "The number of years for each risk; 10 by default.");
    private static readonly OptionSpec Keys = new("keys", "int|text", "The type of the keys; int by default.");
    private static readonly OptionSpec Seed = new("seed", "S", "The same seed gives the same rows in any order; 1 by default.");

    private static readonly OptionSpec Layout = new(
        "layout", "ORDER", "The order of the rows: sorted (the default), by-period or shuffled. Or warehouse: a folder for each "
            + "year, with UUIDs, decimals, mostly no claim, and policies that come and go.");

    public string Name => "generate";

    public string Purpose => "Write a synthetic book, and print its true parameters as JSON that --parameters reads.";

    public IReadOnlyList<string> Examples =>
        ["--risks 100000 --periods 10 --out book.parquet", "--risks 100000 --layout warehouse --out book"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) =>
        [Out, Risks, Periods, Layout, Keys, Seed, ModelAmong(new BookGenerator(models).Models),
            .. models.All.SelectMany(model => model.BookVariants).Select(variant => variant.Switch),
            JobOptions.Compression, JobOptions.Threads];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Operands is [string stray, ..])
        {
            throw CredibilityException.Usage($"generate takes only options. To write to '{stray}', put --out before it.");
        }

        var generator = new BookGenerator(line.Host.Models);
        BookPlan plan = Plan(line.Options, generator.Models);
        plan = plan with { Variant = VariantOf(plan.Model, line.Options, line.Host.Models) };
        OutputFormat parquet = OutputFormats.ReadParquet(line.Options);
        if (plan.Layout == RowLayout.Warehouse)
        {
            CheckWarehouse(plan, line.Options, generator.WarehouseModels);
            parquet = line.Options.Has(JobOptions.Compression) ? parquet : OutputFormat.ZstdParquet;
        }

        int threads = JobBuilder.Threads(line.Options);
        string path = line.Options.Text(Out) ?? throw CredibilityException.Usage(plan.Layout == RowLayout.Warehouse
            ? "Name the folder to write: --out book."
            : "Name the file to write: --out book.parquet.");
        JsonObject parameters =
            terminal.WithProgress(progress => generator.Write(plan, path, threads, progress, parquet, cancellation));
        terminal.Out.WriteLine(parameters.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }));
        terminal.Out.Flush();
        terminal.Tell("hint", $"to fit this book, run\n{RateCommandFor(path, generator.RateOptions(plan))}");
    }

    private static OptionSpec ModelAmong(string[] models) =>
        new("model", "NAME", $"The model to draw from: {string.Join(", ", models)}. The first is the default.");

    private static BookVariant? VariantOf(string chosen, OptionValues options, ModelCatalog models)
    {
        BookVariant? found = null;
        foreach (ModelDefinition model in models.All)
        {
            foreach (BookVariant variant in model.BookVariants.Where(variant => options.Text(variant.Switch) is not null))
            {
                found = model.Name == chosen
                    ? variant
                    : throw CredibilityException.Usage($"{variant.Switch} is for another model. Give --model {model.Name}.");
            }
        }

        return found;
    }

    private static void CheckWarehouse(BookPlan plan, OptionValues options, string[] models)
    {
        if (!models.Contains(plan.Model))
        {
            throw CredibilityException.Usage(
                $"A warehouse is drawn from the {string.Join(" or ", models)} model. "
                + $"Leave --model out, or choose another {Layout}.");
        }

        if (options.Has(Keys) && !plan.TextKeys)
        {
            throw CredibilityException.Usage($"A warehouse's keys are text. Leave {Keys} out, or choose another {Layout}.");
        }
    }

    private static string RateCommandFor(string path, string options)
    {
        string input = path.StartsWith('-') ? "./" + path : path;
        bool plain = input.All(letter => char.IsLetterOrDigit(letter) || "/._-=".Contains(letter));
        string word = plain ? input : ShellWord.Quote(input);
        return $"credibility rate {word} {options}";
    }

    private static BookPlan Plan(OptionValues options, string[] models)
    {
        return new BookPlan(
            options.WholeNumber(Risks, 1, BookPlan.MaxRisks) ?? 10_000,
            (int)(options.WholeNumber(Periods, 1, BookPlan.MaxPeriods) ?? 10))
        {
            Model = options.Choice(ModelAmong(models), models) ?? models[0],
            Layout = options.Choice(Layout, "sorted", "by-period", "shuffled", "warehouse") switch
            {
                "by-period" => RowLayout.ByPeriod,
                "shuffled" => RowLayout.Shuffled,
                "warehouse" => RowLayout.Warehouse,
                _ => RowLayout.Sorted,
            },
            TextKeys = options.Choice(Keys, "int", "text") == "text",
            Seed = (ulong)(options.WholeNumber(Seed, long.MinValue, long.MaxValue) ?? 1),
        };
    }
}
