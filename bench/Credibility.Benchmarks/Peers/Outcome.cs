namespace Credibility.Benchmarks.Peers;

/// <summary>What a comparison gave. Its members are those of the JSON file.</summary>
internal sealed record Outcome(string Comparison, long Risks, long Rows, int Threads, string Target)
{
    public string? RivalName { get; init; }

    public Timing? Ours { get; init; }

    public Timing? Rival { get; init; }

    public Timing? Floor { get; init; }

    /// <summary>Our job as it runs by default, where <see cref="Ours"/> ran with <c>--no-sync</c>.</summary>
    public Timing? Synced { get; init; }

    public double? SyncedSpeed => Rival?.Seconds / Synced?.Seconds;

    public double? Speed => Rival?.Seconds / Ours?.Seconds;

    public double? TimesFloor => Ours?.Seconds / Floor?.Seconds;

    public bool? TargetMet { get; init; }

    public Verdict Verdict { get; init; } = new(Status.Skipped, "not run");

    public static Table<Outcome> Table(bool withFloor)
    {
        Column<Outcome>[] floor =
            [new("floor, s", row => Cell.Seconds(row.Floor)), new("ours / floor", row => Cell.Times(row.TimesFloor))];
        return new(
        [
            new("comparison", row => row.Comparison, IsFigure: false),
            new("risks", row => $"{row.Risks:N0}"),
            new("rival", row => row.RivalName ?? "", IsFigure: false),
            new("ours, s", row => Cell.Seconds(row.Ours)),
            new("rival, s", row => Cell.Seconds(row.Rival)),
            new("speed", row => row.Speed < 1 ? $"{Cell.Times(1 / row.Speed)} the time" : Cell.Times(row.Speed)),
            new("target", row => row.Target + Cell.Mark(row.TargetMet), IsFigure: false),
            new("synced, s", row => Cell.Seconds(row.Synced)),
            new("synced speed", row => Cell.Times(row.SyncedSpeed)),
            .. withFloor ? floor : [],
            new("ours, MB", row => Cell.Megabytes(row.Ours)),
            new("rival, MB", row => Cell.Megabytes(row.Rival)),
            new("check", row => row.Verdict.ToString(), IsFigure: false),
        ]);
    }
}
