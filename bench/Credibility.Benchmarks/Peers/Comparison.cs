namespace Credibility.Benchmarks.Peers;

/// <summary>One row of the table: the tool's job on a book, timed against a rival and checked.</summary>
/// <param name="Job">With the book's name, what <c>--only</c> matches.</param>
/// <param name="Book">The input of both sides.</param>
/// <param name="Ours">The job that is judged.</param>
/// <param name="Rival">What it is timed against.</param>
/// <param name="Check">How its answer is known to be right.</param>
/// <param name="Target">How fast it is meant to be.</param>
internal sealed record Comparison(string Job, Book Book, Contender Ours, Contender Rival, Check Check, Target Target)
{
    public string Name => $"{Job}/{Book.Name}";

    /// <summary>Whether the job with <c>--compression zstd</c> and the I/O baseline are timed too.</summary>
    public bool IsHeadline { get; init; }
}

/// <summary>The least speed, as the rival's time over ours, and any limits on seconds and memory.</summary>
internal sealed record Target(double Speed, string Text)
{
    private Func<Timing, double> MaxBytes { get; init; } = _ => double.PositiveInfinity;

    private double MaxSeconds { get; init; } = double.PositiveInfinity;

    /// <summary>Of two threads against one.</summary>
    public static Target TwoThreads { get; } = Faster(1.7);

    public static Target Under(double seconds) => new(0, $"under {seconds} s") { MaxSeconds = seconds };

    public static Target Faster(double times) => new(times, $"{times}× the speed");

    public static Target Within(double times) => new(1 / times, $"within {times}× the time");

    public Target InBudget(long megabytes) =>
        this with { Text = $"{Text}, in 1.25× --memory {megabytes}MB", MaxBytes = _ => 1.25 * (megabytes << 20) };

    public Target InShareOfMemory(double share) =>
        this with { Text = $"{Text}, in {share} of the memory", MaxBytes = rival => share * rival.PeakBytes };

    public Target InGigabytes(double gigabytes) =>
        this with { Text = $"{Text}, in {gigabytes} GB", MaxBytes = _ => gigabytes * 1e9 };

    public bool IsMet(Timing ours, Timing rival) =>
        rival.Seconds / ours.Seconds >= Speed && ours.Seconds < MaxSeconds && ours.PeakBytes <= MaxBytes(rival);
}
