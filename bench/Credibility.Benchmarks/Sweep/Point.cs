using Credibility.Benchmarks.Peers;

namespace Credibility.Benchmarks.Sweep;

/// <summary>One program on one book and so many threads. Its members are those of the JSON file.</summary>
internal sealed record Point(string Program, string Model, string Book, long Risks, long Rows, int Threads)
{
    public const string Ours = "credibility", Actuar = "actuar";
    public const double MaxGrowth = 1.3;

    public static Table<Point> Table { get; } = new(
        new("model", row => row.Program == Ours ? row.Model : $"{row.Model}, {row.Program}", IsFigure: false),
        new("risks", row => $"{row.Risks:N0}"),
        new("threads", row => $"{row.Threads}"),
        new("seconds", row => Cell.Seconds(row.Timing)),
        new("ns a row", row => $"{row.NanosecondsPerRow:N1}"),
        new("MB", row => Cell.Megabytes(row.Timing)),
        new("bytes a row", row => $"{row.BytesPerRow:N1}"),
        new("against a tenth", row => Cell.Times(row.Growth) + Cell.Mark(row.GrowthMet)),
        new("against 1 thread", row => Cell.Times(row.ThreadGain) + Cell.Mark(row.ThreadGainMet)),
        new("check", row => $"{row.Verdict}{row.TimesOurs:'; '#,0.0'× our time'}", IsFigure: false));

    public Timing? Timing { get; init; }

    public double? NanosecondsPerRow => Timing?.Seconds * 1e9 / Rows;

    public double? BytesPerRow => Timing?.PeakBytes / (double)Rows;

    /// <summary>Its time for a row over that of a book a tenth the size.</summary>
    public double? Growth { get; init; }

    public bool? GrowthMet => Program == Ours && Growth is { } growth ? growth <= MaxGrowth : null;

    /// <summary>The time on one thread over its own.</summary>
    public double? ThreadGain { get; init; }

    /// <summary>Only two threads have a target, and only on a book where starting the process weighs little.</summary>
    public bool? ThreadGainMet =>
        Threads == 2 && Risks >= 1_000_000 && ThreadGain is { } gain ? gain >= Target.TwoThreads.Speed : null;

    /// <summary>A peer's time over ours on all threads.</summary>
    public double? TimesOurs { get; init; }

    public Verdict Verdict { get; init; } = new(Status.Skipped, "not run");

    public static Point Of(string program, Book book, int threads) =>
        new(program, book.Plan.Model, book.Name, book.Risks, book.Plan.Rows, threads);

    /// <summary>Adds the ratios to points that were measured before. A wrong answer's time counts for nothing.</summary>
    public Point Beside(IEnumerable<Point> earlier)
    {
        Point[] alike = [.. earlier.Where(other => other.Model == Model && other.Verdict.Status == Status.Right)];
        Point? Find(long risks, int threads) =>
            Array.Find(alike, other => (other.Program, other.Risks, other.Threads) == (Program, risks, threads));
        Point? ours = Program == Ours ? null : Array.FindLast(alike, other => other.Program == Ours && other.Risks == Risks);
        return Verdict.Status != Status.Right ? this : this with
        {
            Growth = Risks % 10 == 0 ? NanosecondsPerRow / Find(Risks / 10, Threads)?.NanosecondsPerRow : null,
            ThreadGain = Find(Risks, 1)?.Timing?.Seconds / Timing?.Seconds,
            TimesOurs = Timing?.Seconds / ours?.Timing?.Seconds,
        };
    }
}
