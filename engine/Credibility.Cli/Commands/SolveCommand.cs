using Credibility.Batch.Solving;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.LinearBayes;

namespace Credibility.Cli.Commands;

internal sealed class SolveCommand : ICommand
{
    private static readonly OptionSpec s_out =
        new("out", "FILE", "Also write the estimates, their error matrix and the weights to this .json file.");

    public string Name => "solve";

    public string Purpose => "Find the best linear estimates from moments or a design in a JSON file.";

    public string Operands => "PROBLEM.json";

    public IReadOnlyList<string> Examples => ["PROBLEM.json", "PROBLEM.json --out result.json"];

    public IReadOnlyList<OptionSpec> Options(ModelCatalog models) => [s_out];

    public void Run(CommandLine line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Operands is not [string path])
        {
            throw CredibilityException.Usage("Name one file: credibility solve PROBLEM.json. docs/models/solve.md describes it.");
        }

        Solution solution = Solution.Of(path, line.Options.Text(s_out), cancellation);
        Write(terminal.Out, solution.Estimate.IsHomogeneous ? "Homogeneous estimates" : "Estimates", solution.Estimate);
        if (solution.Measurement is { } measurement)
        {
            terminal.Out.WriteLine();
            Write(terminal.Out, "Measurement", measurement);
        }

        terminal.Out.Flush();
        foreach (Finding warning in solution.Warnings)
        {
            terminal.Warn(warning);
        }
    }

    private static void Write(TextWriter writer, string title, LinearEstimate estimate)
    {
        Quantities prior = estimate.Problem.Unknowns;
        double[] before = [.. prior.Deviations], after = [.. estimate.StandardErrors];
        int count = estimate.Problem.Observed.Count;
        writer.WriteLine($"{title} from {TextTable.Number(count)} observation{(count == 1 ? "" : "s")}\n");
        TextTable.Write(writer, new SummaryTable(
            ["unknown", "prior", "prior error", "estimate", "standard error"],
            [.. prior.Names.Select((name, i) =>
                new SummaryCell[] { name, prior.Mean[i], before[i], estimate.Values[i], after[i] })]));
        if (estimate.Redundant.Count > 0)
        {
            string names = Terminal.Printable(string.Join(", ", estimate.Redundant));
            writer.WriteLine($"\nImplied by the rest and in agreement with it, so given no weight: {names}");
        }
    }
}
