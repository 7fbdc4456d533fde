using System.Runtime.CompilerServices;
using Credibility.Pipeline;
using Spectre.Console;

namespace Credibility.Cli.Display;

/// <summary>One line that shows the current stage, and is gone when the work ends.</summary>
internal static class ProgressDisplay
{
    // Inlined into its caller, this would load Spectre.Console for redirected runs too.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Show<T>(TextWriter screen, Func<IProgress<RunProgress>, T> work)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new Screen(screen),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
        });
        return console.Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(context => work(new Bar(context.AddTask("start", maxValue: 1))));
    }

    private sealed class Bar(ProgressTask task) : IProgress<RunProgress>
    {
        // A task that reaches its end stops its clock, and the next stage needs it running.
        private const double NearlyDone = 0.999;

        public void Report(RunProgress value)
        {
            task.Description = Markup.Escape(value.Stage.PadRight(10));
            task.IsIndeterminate = value.Fraction is null;
            task.Value = Math.Min(value.Fraction ?? 0, NearlyDone);
        }
    }

    private sealed class Screen(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Console.WindowWidth > 0 ? Console.WindowWidth : 80;

        public int Height => Console.WindowHeight > 0 ? Console.WindowHeight : 24;

        public void SetEncoding(System.Text.Encoding encoding)
        {
            // The writer is UTF-8 already.
        }
    }
}
