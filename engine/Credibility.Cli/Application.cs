using Credibility.Cli.Commands;
using Credibility.Cli.Display;
using Credibility.Cli.Parsing;
using Credibility.Core;
using Credibility.Pipeline;
using Credibility.Pipeline.Cluster;
using Credibility.Pipeline.Jobs;

namespace Credibility.Cli;

/// <summary>Runs the command that the arguments name, and turns any failure into a message and an exit code.</summary>
internal static class Application
{
    private const string TraceVariable = "CREDIBILITY_TRACE";

    private static readonly ICommand[] Commands =
    [
        new RateCommand(), new BacktestCommand(), new ExplainCommand(), new InspectCommand(), new GenerateCommand(),
        new SolveCommand(), new StagePlanCommand(), new StageCommand(ClusterStage.Scan),
        new StageCommand(ClusterStage.Merge), new StageCommand(ClusterStage.Estimate), new StageCommand(ClusterStage.Rate),
        new StageCommand(ClusterStage.Publish), new SlurmSubmitCommand(), new SlurmStatusCommand(), new SlurmCancelCommand(),
    ];

    // Neither the help nor a suggestion names these.
    private static readonly ICommand[] Unlisted = [new FloorCommand()];

    public static int Run(string[] arguments, Terminal terminal, Interruption interruption)
    {
        try
        {
            int exitCode = Dispatch(arguments, terminal, interruption.Token);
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
            terminal.Tell("error", Environment.GetEnvironmentVariable(TraceVariable) == "1" ? error.ToString() : message);
            return (int)failure;
        }
    }

    public static (Failure Failure, string Message) Explain(Exception error)
    {
        Exception cause = error is AggregateException or TypeInitializationException ? error.GetBaseException() : error;
        return Failures.Describe(error) ?? (Failure.System,
            $"Unexpected {cause.GetType().Name}: {cause.Message} ({TraceVariable}=1 shows where, for a bug report.)");
    }

    private static int Dispatch(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        arguments = arguments is ["--help" or "-h" or "help", _, ..] ? [.. arguments[1..], "--help"] : arguments;
        arguments = arguments is [string family, [not '-', ..] member, ..] && Family(family).Length > 0
            ? [$"{family} {member}", .. arguments[2..]]
            : arguments;
        switch (arguments)
        {
            case []:
                Help.WriteOverview(terminal.Error, Commands);
                return (int)Failure.Usage;
            case ["--help" or "-h" or "help"]:
                Help.WriteOverview(terminal.Out, Commands);
                break;
            case [string name, "--help" or "-h"] when Family(name).Length > 0:
                Help.WriteOverview(terminal.Out, Family(name));
                break;
            case [string name, ..] when Family(name).Length > 0:
                throw CredibilityException.Usage($"Choose one of: {string.Join(", ", Family(name).Select(each => each.Name))}.");
            case ["--version"]:
                terminal.Out.WriteLine($"credibility {typeof(Application).Assembly.GetName().Version!.ToString(3)}");
                break;
            case [string name, ..] when arguments.TakeWhile(word => word != "--").Any(word => word is "--help" or "-h"):
                Help.Write(terminal.Out, Find(name), arguments);
                break;
            default:
                ICommand command = Find(arguments[0]);
                command.Run(CommandLine.Parse(command, arguments), terminal, cancellation);
                break;
        }

        return 0;
    }

    /// <summary>The commands of two words that start with this one.</summary>
    private static ICommand[] Family(string word) =>
        Array.FindAll(Commands, command => command.Name.StartsWith(word + " ", StringComparison.Ordinal));

    private static ICommand Find(string name) => Commands.Concat(Unlisted).FirstOrDefault(command => command.Name == name)
        ?? throw CredibilityException.Usage(
            $"There is no command '{name}'.{Spelling.Suggestion(name, Commands.Select(command => command.Name))} "
            + "credibility --help lists them all.");
}
