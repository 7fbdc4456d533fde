using System.CommandLine;
using Credibility.Batch.Runs;
using Credibility.Cli.Commands;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.IO.Storage;
using Credibility.Models.Catalog;
using Credibility.Pipeline;
using Credibility.Pipeline.Cluster;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli;

/// <summary>Runs the command that the arguments name, and turns any failure into a message and an exit code.</summary>
internal static class Application
{
    private const string TraceVariable = "CREDIBILITY_TRACE";

    private static ICommand[] Commands =>
    [
        new RateCommand(), new PredictCommand(), new BacktestCommand(), new ExplainCommand(), new InspectCommand(),
        new GenerateCommand(), new SolveCommand(), new StagePlanCommand(), new StageCommand(ClusterStage.Scan),
        new StageCommand(ClusterStage.Merge), new StageCommand(ClusterStage.Estimate), new StageCommand(ClusterStage.Rate),
        new StageCommand(ClusterStage.Publish), new SlurmSubmitCommand(), new SlurmStatusCommand(), new SlurmCancelCommand(),
        new CompletionCommand(line => new CommandTree(Commands, line.Host.Models)),
    ];

    /// <summary>Without a catalog, the models are the built-in ones.</summary>
    public static int Run(string[] arguments, Terminal terminal, Interruption interruption, ModelCatalog? models = null)
    {
        using StoreSession? session = StoreSession.Begin(interruption.Token);
        try
        {
            terminal.Log.Foresee(arguments);
            int exitCode = Dispatch(arguments, models ?? BuiltInModels.Catalog, terminal, interruption.Token);
            terminal.Out.Flush();
            return exitCode;
        }
        catch (InterruptedException interrupted)
        {
            terminal.Tell("interrupted", interrupted.Message);
            return interruption.ExitCode;
        }
        catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
        {
            terminal.Tell("interrupted", "Nothing was written, and any earlier results are as they were.");
            return interruption.ExitCode;
        }
        catch (Exception error)
        {
            (Failure failure, string message) = Explain(error);
            bool traces = Environment.GetEnvironmentVariable(TraceVariable) == "1";
            terminal.Fail(failure, traces ? error.ToString() : message, (error as CredibilityException)?.Findings ?? []);
            return (int)failure;
        }
    }

    public static (Failure Failure, string Message) Explain(Exception error)
    {
        Exception cause = error is AggregateException or TypeInitializationException ? error.GetBaseException() : error;
        return Failures.Describe(error) ?? (Failure.System,
            $"Unexpected {cause.GetType().Name}: {cause.Message} ({TraceVariable}=1 shows where, for a bug report.)");
    }

    private static int Dispatch(string[] arguments, ModelCatalog models, Terminal terminal, CancellationToken cancellation)
    {
        if (arguments is ["--help" or "-h" or "help", .. var topic])
        {
            arguments = [.. topic, "--help"];
        }

        var tree = new CommandTree(Commands, models);
        ParseResult parsed = tree.Parse(arguments);
        ICommand? command = tree.CommandOf(parsed);
        if (command is null && parsed.UnmatchedTokens is [string unknown, ..])
        {
            throw NoSuchCommand(parsed.CommandResult.Command, tree, unknown);
        }

        if (parsed.GetResult(tree.HelpOption) is not null)
        {
            new Help(tree, models).Write(terminal.Out, parsed);
        }
        else if (OperatingSystem.IsWindows() && command is SlurmSubmitCommand or SlurmStatusCommand or SlurmCancelCommand)
        {
            throw CredibilityException.Usage(
                "Slurm does not run on Windows. Run this on the cluster's login node, or rate here with: credibility rate");
        }
        else if (command is not null)
        {
            CommandLine line = CommandLine.Parse(tree, command, arguments, Hosts.For(models)) with { Log = terminal.Log };
            terminal.Log.Choose(line.Options);
            command.Run(line, terminal, cancellation);
        }
        else if (parsed.GetResult(tree.VersionOption) is { Implicit: false })
        {
            terminal.Out.WriteLine($"credibility {typeof(Application).Assembly.GetName().Version!.ToString(3)}");
        }
        else
        {
            new Help(tree, models).Write(terminal.Error, parsed);
            return (int)Failure.Usage;
        }

        return 0;
    }

    private static CredibilityException NoSuchCommand(Command parent, CommandTree tree, string word)
    {
        string family = parent == tree.Root ? "" : $"{parent.Name} ";
        string nearest = Spelling.Suggestion(family + word, parent.Subcommands.Select(command => family + command.Name));
        return CredibilityException.Usage(
            $"There is no command '{family}{word}'.{nearest} credibility {family}--help lists them.");
    }
}
