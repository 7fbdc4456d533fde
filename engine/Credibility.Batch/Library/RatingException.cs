namespace Credibility.Batch;

/// <summary>Where the fault of a failed job lies. The values are the exit codes of the tool.</summary>
public enum RatingFailure
{
    /// <summary>The machine: a full disk, too little memory, or anything unforeseen.</summary>
    System = 1,

    /// <summary>The request: an option that is unknown, missing or wrong, or a folder that must not be written to.</summary>
    Usage = 2,

    /// <summary>The book: a file that is missing or damaged, or an invalid row.</summary>
    Input = 3,

    /// <summary>The model cannot be fitted to this book.</summary>
    Model = 4,

    /// <summary>A finding that the option <c>fail-on</c> names.</summary>
    Check = 5,
}

/// <summary>A job failed. The message is the one that the tool prints: it names the place and the cure.</summary>
public sealed class RatingException : Exception
{
    internal RatingException(RatingFailure failure, string message, Exception cause)
        : base(message, cause) => Failure = failure;

    /// <summary>Where the fault lies.</summary>
    public RatingFailure Failure { get; }
}
