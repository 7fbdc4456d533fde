using Credibility.Core.Passes;

namespace Credibility.Models.Reserving;

/// <summary>
/// The errors that count the pattern's own error and the calendar periods (Jewell 1976, §8.4), and Mack's, for a whole book.
/// They take each triangle whole, so the triangles are gathered in batches that fit the memory.
/// </summary>
internal sealed class FullErrors
{
    /// <summary>A triangle's equations cost the cube of its lags and periods.</summary>
    private const int MaxLags = 60, MaxOrigins = 2000;

    private const int TrianglesInPiece = 16;
    private const string LongerPeriods = "Add the cells up into longer periods.";

    /// <summary>The least fits in the slack of any budget. Beyond the most, a larger batch saves no time.</summary>
    private const long LeastRoom = 8 << 20, MostBatchBytes = 256 << 20;

    private readonly Book _book;
    private readonly Triangles _triangles;
    private readonly double _bookNoise;
    private readonly GroupErrors[] _totals;

    /// <summary>For each triangle, why it has no full error, or what is doubtful in it.</summary>
    private readonly Shortfall[] _shortfalls;

    /// <param name="book">With each origin's history.</param>
    /// <param name="settings">Has the variances that are given.</param>
    /// <param name="development">The book's lags.</param>
    /// <param name="triangles">Their patterns.</param>
    /// <param name="reserves">Gives the columns of a <see cref="ReserveMap"/>.</param>
    /// <param name="bookNoise">The credibility fit's σ².</param>
    public FullErrors(
        Book book, ReserveSettings settings, Development development, Triangles triangles, NodeMap reserves, double bookNoise)
    {
        _book = book;
        _triangles = triangles;
        _bookNoise = bookNoise;
        int lags = development.Lags.Length;
        _totals = Array.ConvertAll(triangles.Statuses, status => status.IsFitted() ? GroupErrors.Unknown : default);
        _shortfalls = [.. Enumerable.Range(0, _totals.Length).Select(triangle => BySize(triangle, lags))];
        int[] wanted = [.. Enumerable.Range(0, _totals.Length)
            .Where(triangle => triangles.Statuses[triangle].IsFitted() && _shortfalls[triangle] == Shortfall.None)];
        long origins = wanted.Sum(triangle => (long)triangles.Origins(triangle));
        long room = Math.Max(LeastRoom, (book.SpareBytes - triangles.Bytes) / 2);
        LacksMemory = origins * OriginErrors.BytesEach > room;
        if (settings is { OriginVariance: { } origin, CalendarVariance: { } calendar })
        {
            Variances = new(origin, calendar);
        }
        else if (wanted.Length > 0)
        {
            // The sample fits the least room, so that the variances do not depend on the budget.
            double bytes = wanted.Sum(triangle => EffectEstimation.Bytes(triangles.Origins(triangle), lags));
            int[] sample = EffectEstimation.Sample(wanted, LeastRoom / bytes);
            book.FreeGarbage();
            Variances = EffectEstimation.Run(book, Gather(sample), settings.OriginVariance, settings.CalendarVariance);
        }

        book.FreeGarbage();
        Origins = OriginErrors.For(triangles, LacksMemory ? [] : wanted);
        foreach (int[] batch in Batches(wanted, lags, Math.Min(room, MostBatchBytes)))
        {
            Work(Gather(batch), settings.HasLag);
            book.FreeGarbage();
        }

        TriangleBatch Gather(int[] some) => new(book.Risks, reserves, development, triangles, some);
    }

    private enum Shortfall : byte
    {
        None,
        UnknownCalendar,
        Borrowed,
        TooManyLags,
        TooLong,
        NoVariances,
        Unsolved,
    }

    /// <summary>Null if they are not given, and cannot be estimated.</summary>
    public EffectVariances? Variances { get; }

    public OriginErrors Origins { get; }

    private bool LacksMemory { get; }

    /// <summary>For each level from the book down to the triangles, the errors of its nodes.</summary>
    public GroupErrors[][] Levels()
    {
        int[][] parents = _book.Hierarchy.Parents;
        var levels = new GroupErrors[parents.Length + 1][];
        levels[^1] = _totals;
        for (int level = parents.Length - 1; level >= 0; level--)
        {
            levels[level] = new GroupErrors[_book.Hierarchy.CountAbove(level)];
            foreach ((int node, int parent) in parents[level].Index())
            {
                levels[level][parent] = levels[level][parent].Plus(levels[level + 1][node]);
            }
        }

        return levels;
    }

    /// <summary>Why full errors are null or doubtful, in lines for the summary.</summary>
    public IEnumerable<string> Notes()
    {
        foreach (Shortfall shortfall in _shortfalls.Distinct().Where(each => each != Shortfall.None).Order())
        {
            (string state, string reason, string cure) = Wording(shortfall);
            yield return $"reserve_full_mse is {state}: {reason}.";
            int count = _shortfalls.Count(each => each == shortfall);
            string first = _triangles.Name(Array.IndexOf(_shortfalls, shortfall));
            yield return count == _totals.Count(each => each.Triangles > 0)
                ? cure
                : FormattableString.Invariant($"That is so in {count:N0} of the triangles, first in {first}. {cure}");
        }

        if (LacksMemory)
        {
            yield return "reserve_full_mse and mack_mse are null for the origins, which do not fit the memory. Raise --memory.";
        }
    }

    private static (string State, string Reason, string Cure) Wording(Shortfall shortfall) => shortfall switch
    {
        Shortfall.UnknownCalendar =>
            ("rough", "--lag gives no calendar to origins past the last lag", "Use --period in place of --lag."),
        Shortfall.Borrowed =>
            ("taken from reserve_mse", "no origin with a premium has reached a lag with a share", "Pool the pattern."),
        Shortfall.TooManyLags => ("null", $"the book has more than {MaxLags} lags", LongerPeriods),
        Shortfall.TooLong =>
            ("null", $"there are more than {TriangleEquations.MaxPeriods} periods or {MaxOrigins} origins", LongerPeriods),
        Shortfall.NoVariances => (
            "null",
            "no triangle has residuals to estimate its variances from",
            "Give --origin-variance and --calendar-variance."),
        _ => ("null", "its equations lost their digits", "Check the premiums, and any variances that you gave."),
    };

    /// <summary>
    /// A triangle that tells nothing has its reserves from the others, and so only their plain errors. Its origins share one
    /// loss ratio, so their standard errors are added.
    /// </summary>
    private static Prediction Borrow(TriangleCells cells, Prediction[] origins)
    {
        double reserve = 0, error = 0;
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            origins[origin] = new(cells.Reserve(origin), cells.PlainMse(origin), 0);
            if (!double.IsNaN(cells.Reserve(origin)))
            {
                reserve += cells.Reserve(origin);
                error += Math.Sqrt(cells.PlainMse(origin));
            }
        }

        return new(reserve, error * error, 0);
    }

    private static bool HasSeveralAtLastLag(TriangleCells cells) =>
        Enumerable.Range(0, cells.Origins).Count(origin => cells.Latest(origin) == cells.Lags - 1) > 1;

    private Shortfall BySize(int triangle, int lags) => _triangles.Statuses[triangle].IsFitted() switch
    {
        true when lags > MaxLags => Shortfall.TooManyLags,
        true when _triangles.Origins(triangle) > MaxOrigins => Shortfall.TooLong,
        _ => Shortfall.None,
    };

    private IEnumerable<int[]> Batches(int[] triangles, int lags, long room)
    {
        int start = 0;
        long bytes = 0;
        for (int end = 1; end <= triangles.Length; end++)
        {
            bytes += TriangleBatch.Bytes(_triangles.Origins(triangles[end - 1]), lags);
            if (bytes >= room || end == triangles.Length)
            {
                yield return triangles[start..end];
                start = end;
                bytes = 0;
            }
        }
    }

    private void Work(TriangleBatch batch, bool lacksCalendar) =>
        _book.Parallel((batch.Count + TrianglesInPiece - 1) / TrianglesInPiece, piece =>
        {
            for (int place = piece * TrianglesInPiece; place < Math.Min(batch.Count, (piece + 1) * TrianglesInPiece); place++)
            {
                Work(batch.Number(place), batch[place], lacksCalendar);
            }
        });

    private void Work(int triangle, TriangleCells cells, bool lacksCalendar)
    {
        var predictions = new Prediction[cells.Origins];
        double[] full = new double[cells.Origins], mack = new double[cells.Origins];
        var increments = new Increments(cells, _bookNoise);
        Prediction total = Predict(cells, increments, predictions);
        double mackOfTotal = Mack.Mse(cells, mack), reserve = 0;
        for (int origin = 0; origin < cells.Origins; origin++)
        {
            var errors = GroupErrors.Of(predictions[origin], cells.Reserve(origin), mack[origin]);
            full[origin] = errors.FullMse;
            mack[origin] = errors.MackMse;
            reserve += double.IsNaN(cells.Reserve(origin)) ? 0 : cells.Reserve(origin);
        }

        Origins.Store(triangle, cells, full, mack);
        _totals[triangle] = GroupErrors.Of(total, reserve, mackOfTotal);
        _shortfalls[triangle] = double.IsNaN(_totals[triangle].FullMse) switch
        {
            true when !TriangleEquations.CanHold(cells) => Shortfall.TooLong,
            true when Variances is null => Shortfall.NoVariances,
            true => Shortfall.Unsolved,
            false when increments.TellNothing => Shortfall.Borrowed,
            false when lacksCalendar && HasSeveralAtLastLag(cells) => Shortfall.UnknownCalendar,
            false => Shortfall.None,
        };
    }

    private Prediction Predict(TriangleCells cells, Increments increments, Prediction[] origins)
    {
        if (Variances is not { } variances || !TriangleEquations.CanHold(cells))
        {
            var unknown = new Prediction(double.NaN, double.NaN, double.NaN);
            Array.Fill(origins, unknown);
            return unknown;
        }

        return increments.TellNothing
            ? Borrow(cells, origins)
            : new TriangleEquations(cells, increments).Predict(variances, origins);
    }
}
