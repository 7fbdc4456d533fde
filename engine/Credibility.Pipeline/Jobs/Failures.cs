using Credibility.Core;
using Credibility.IO;
using Credibility.IO.Publishing;
using Credibility.IO.Storage;

namespace Credibility.Pipeline.Jobs;

/// <summary>Turns the failures of files into those that a user is told of, with their exit codes.</summary>
internal static class Failures
{
    /// <param name="folders">Where the work writes, by the options that name them.</param>
    /// <param name="work">What may fail.</param>
    public static T Explained<T>(IReadOnlyList<(string Option, string? Folder)> folders, Func<T> work)
    {
        using StoreSession? session = StoreSession.Begin(CancellationToken.None);
        try
        {
            return work();
        }
        catch (Exception error) when (Explain(error, folders) is { } explained)
        {
            throw explained;
        }
    }

    /// <summary>The folders of a job on one machine. The temporary one comes last, since it often holds the others.</summary>
    public static (string Option, string? Folder)[] FoldersOf(RatingJob job) =>
        [("--out", job.Out), ("--state", job.State), ("--temp", job.Temp ?? Path.GetTempPath())];

    /// <summary>What to tell a user of any error; null if it was not foreseen.</summary>
    public static (Failure Failure, string Message)? Describe(Exception error) => error switch
    {
        CredibilityException known => (known.Failure, known.Message),
        _ when Explain(error, []) is { } explained => (explained.Failure, explained.Message),
        IOException or UnauthorizedAccessException => (Failure.System, error.Message),
        OutOfMemoryException =>
            (Failure.System, "There is not enough memory for this job. Grant it more, or use fewer --threads."),
        DllNotFoundException when error.Message.Contains("ParquetSharpNative", StringComparison.Ordinal) => (Failure.System,
            "The Parquet library ParquetSharpNative (.so, or .dll on Windows) could not be loaded. "
            + "Keep it beside the program: copy the program's whole folder, or install again. "
            + "If it is there, a library that it needs is missing, such as libstdc++; on Linux, ldd tells which."),
        AggregateException or TypeInitializationException when error.InnerException is { } cause => Describe(cause),
        _ => null,
    };

    /// <summary>Null if the error is not one of those that files cause, or says enough by itself.</summary>
    public static CredibilityException? Explain(Exception error, IReadOnlyList<(string Option, string? Folder)> folders) =>
        error switch
        {
            _ when StoreException.Behind(error) is { } store =>
                new(store.Fault == StoreFault.Unusable ? Failure.System : Failure.Input, store.Message, error),
            InputException => new(Failure.Input, error.Message, error),
            DestinationException => new(Failure.Usage, error.Message, error),
            _ when WriteErrors.IsDiskFull(error) || WriteErrors.IsOverQuota(error) => NoRoom(error, folders),
            _ when WriteErrors.IsFileTooLarge(error) => TooLarge(error, folders),
            _ => null,
        };

    private static CredibilityException NoRoom(Exception error, IReadOnlyList<(string Option, string? Folder)> folders)
    {
        string problem = WriteErrors.IsDiskFull(error) ? "is full" : "has no more room under your quota";
        (string option, string? folder) =
            folders.FirstOrDefault(each => each.Folder is not null && WriteErrors.Concerns(error, each.Folder));
        string message = $"A disk {problem} ({error.Message}). Free some space, and run again.";
        if (folder is not null)
        {
            string orMemory = option == "--temp" ? ", or raise --memory" : "";
            message = $"The disk of {option} {folder} {problem}. "
                + $"Free some space there, or give {option} a folder on another disk{orMemory}.";
        }

        return new(Failure.System, message + " Nothing was lost.", error);
    }

    // .NET does not say which file it was.
    private static CredibilityException TooLarge(Exception error, IReadOnlyList<(string Option, string? Folder)> folders)
    {
        string places =
            string.Join(" or ", folders.Where(each => each.Folder is not null).Select(each => $"{each.Option} {each.Folder}"));
        return new(Failure.System, $"A file{(places.Length > 0 ? " in " : "")}{places} grew larger than the system allows. "
            + "Raise the limit that ulimit -f shows, or use a file system that takes larger files. Nothing was lost.", error);
    }
}
