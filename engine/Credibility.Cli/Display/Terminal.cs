using System.Globalization;
using System.Text;
using Credibility.Core;
using Credibility.IO.Publishing;
using Credibility.Pipeline;

namespace Credibility.Cli.Display;

/// <summary>Where a command's words go.</summary>
/// <param name="Out">For what the command was asked for.</param>
/// <param name="Error">For progress, warnings and errors.</param>
/// <param name="IsWatched">Whether <paramref name="Error"/> is a screen that can redraw a line.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsWatched = false)
{
    public RunLog Log { get; } = new();

    public static Terminal OfThisProcess()
    {
        (StreamWriter output, StreamWriter error) = StandardStreams.Open();
        error.AutoFlush = true;
        return new(output, error, !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb");
    }

    /// <summary>Spells out the characters by which a user's text could move the cursor, recolour or reorder a screen.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            bool steers = char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
            _ = steers ? printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}") : printable.Append(letter);
        }

        return printable.ToString();
    }

    public void Warn(Finding finding) =>
        WriteLine(Log.IsJson ? Log.Entry("warning", finding.Code, finding.Message) : AsText("warning", finding.ToString()));

    /// <summary>Writes a note, a warning or an error that has no code but its kind.</summary>
    public void Tell(string kind, string message)
    {
        string level = kind switch
        {
            "error" or "interrupted" => "error",
            "warning" => "warning",
            _ => "info",
        };
        WriteLine(Log.IsJson ? Log.Entry(level, kind, message) : AsText(kind, message));
    }

    /// <summary>Tells why the command failed. In JSON each finding that ended it has a line too, under its own code.</summary>
    public void Fail(Failure failure, string message, IReadOnlyList<Finding> findings)
    {
        if (!Log.IsJson)
        {
            Tell("error", message);
            return;
        }

        foreach (Finding finding in findings)
        {
            WriteLine(Log.Entry("error", finding.Code, finding.Message));
        }

        WriteLine(Log.Entry("error", failure.ToString().ToLowerInvariant(), message));
    }

    /// <summary>Does the work under a progress bar if someone is watching. Otherwise the bar's library is never loaded.</summary>
    public T WithProgress<T>(Func<IProgress<RunProgress>?, T> work)
    {
        if (Log.IsJson)
        {
            return work(new LoggedProgress(Log, WriteLine, TimeProvider.System));
        }

        return IsWatched ? ProgressDisplay.Show(Error, work) : work(null);
    }

    /// <summary>Later lines are indented, so that none can pass for a new message.</summary>
    private static string AsText(string kind, string message) =>
        $"{kind}: {string.Join("\n  ", message.Split('\n').Select(Printable))}";

    private void WriteLine(string line)
    {
        try
        {
            Error.WriteLine(line);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException || WriteErrors.IsFileTooLarge(error))
        {
            // With a log that takes no more there is nowhere left to say so, and the exit code must still be right.
        }
    }
}
