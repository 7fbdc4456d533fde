using Credibility.Benchmarks.Peers;

namespace Credibility.Benchmarks.Sweep;

/// <summary>Measures and checks the steps of a sweep, which it must be given in order of size.</summary>
internal sealed class Sweeper(RunSettings settings, TimeSpan actuarLimit)
{
    private readonly RScript _actuar = new("actuar.R", "actuar", actuarLimit);
    private bool _asksActuar = actuarLimit > TimeSpan.Zero;

    /// <summary>Ours on each count of threads, and then actuar's if it takes part.</summary>
    public IEnumerable<Point> Measure(Step step)
    {
        using var heat = new Heat(step.Book, settings);
        Point[] ours = Ours(step, heat);
        foreach (Point point in ours)
        {
            yield return point;
        }

        if (_asksActuar && step.Book.Plan.Model == SweepPlan.MainModel && ours[0].Verdict.Status == Status.Right)
        {
            yield return Actuar(step.Book, heat) with { Rows = ours[0].Rows };
        }
    }

    /// <summary>The first count of threads must pass the check, and the others find its digits.</summary>
    private Point[] Ours(Step step, Heat heat)
    {
        (Book book, int[] threads) = step;
        var job = new OurJob(book.Plan.Model, Book.Generator.RateOptions(book.Plan));

        // Rare claims leave the parameters too uncertain to judge a fit by.
        Check check = book is WarehouseBook ? Checks.UnlessTooSmall(SqlPremiums.Hierarchical) : Checks.TruthOf(book.Plan.Model);
        Timing[] times = [];
        long rows = book.Plan.Rows;
        Verdict first = Verdict.Attempt(() =>
        {
            times = heat.Time(settings.Runs, [.. threads.Select(count => new OnThreads(count, job))]);
            rows = book.Rows(settings);
            return heat.Validate(check);
        });
        return
        [
            .. threads.Select((count, side) => Point.Of(Point.Ours, book, count) with
            {
                Rows = rows,
                Timing = times.ElementAtOrDefault(side),
                Verdict = side == 0 || first.Status != Status.Right
                    ? first
                    : Verdict.Attempt(() => heat.Validate(Checks.SameDigits, side)),
            }),
        ];
    }

    private Point Actuar(Book book, Heat heat)
    {
        Timing? timing = null;
        Verdict verdict = Verdict.Attempt(() =>
        {
            string version = PeerBenchmark.Require(_actuar, settings), results = heat.Results(0) + "-actuar";
            timing = new Timing([_actuar.Run(book, results, settings)]);

            // Where a variance comes out below 0, the two programs differ by design.
            Verdict agreed = Checks.HasNoVariance(heat.Results(0))
                ? new(Status.Right, "premiums not compared, since a variance is estimated below 0")
                : Verdict.Of(Checks.SamePremiums(1e-8, "premium")(new Trial(book, heat.Results(0), results, settings)));
            return agreed with { Note = $"{agreed.Note} ({version})" };
        });

        // What stopped it on this book would stop it on a larger one.
        _asksActuar = timing is not null;
        return Point.Of(Point.Actuar, book, threads: 1) with
        {
            Timing = timing,
            Verdict = _asksActuar ? verdict : verdict with { Note = $"{verdict.Note}; larger books are left out" },
        };
    }
}
