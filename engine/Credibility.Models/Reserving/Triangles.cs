using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using static Credibility.Models.Reserving.LinkMap;

namespace Credibility.Models.Reserving;

/// <summary>Each triangle's pattern, and whether it can be fitted, from one pass.</summary>
internal sealed class Triangles
{
    public const string StatusColumn = "status", DevelopedColumns = "developed";

    private readonly Book _book;
    private readonly int _depth;
    private readonly Pattern[] _patterns;
    private readonly int[] _patternOf;

    public Triangles(Book book, Development development, PatternChoice choice)
    {
        (_book, _depth) = (book, choice.Depth);
        int lags = development.Lags.Length, count = book.Risks.Parents;
        Bytes = count * ((lags * 150L) + 1000);
        book.RequireMemory(Bytes, $"the patterns of {count:N0} triangles");
        double[][] sums = book.Risks.Sum(new LinkMap(development)).ByParent;
        Counts = sums[..Steps];
        ShareOfPeak = LastOverPeak([.. sums[Steps..].Select(column => column.Sum())]);
        _patternOf = [.. Enumerable.Range(0, count).Select(Ancestor)];
        double[][] pooled = Pool(sums, book.Hierarchy.CountAbove(_depth));
        _patterns = new Pattern[pooled.Length];
        bool[] isFitted = new bool[pooled.Length];
        for (int group = 0; group < pooled.Length; group++)
        {
            Pattern? known = Known(choice, group, lags);
            isFitted[group] = known is null;
            _patterns[group] = known ?? Pattern.ChainLadder(
                pooled[group].AsSpan(Steps, lags - 1), pooled[group].AsSpan(Steps + lags - 1), pooled[group][WithLosses] > 0);
        }

        Statuses = [.. Enumerable.Range(0, count).Select(StatusOf)];
        SpentFreedom = _patternOf.Where((group, triangle) => isFitted[group] && Statuses[triangle].IsFitted())
            .Distinct().Sum(group => _patterns[group].Spans - 1.0);
        double[] statuses = [.. Statuses.Select(status => (double)status)];
        double[][] developed =
            [.. Enumerable.Range(0, lags).Select(lag => Array.ConvertAll(_patternOf, group => _patterns[group].Developed[lag]))];
        Table = new FitTable(FitKey.Parent) { { StatusColumn, statuses }, { DevelopedColumns, developed } };
    }

    public Status[] Statuses { get; }

    /// <summary>The memory that is set aside for the patterns and the totals.</summary>
    public long Bytes { get; }

    /// <summary>Columns with a row per triangle: the counts of a <see cref="LinkMap"/>.</summary>
    public double[][] Counts { get; }

    /// <summary>The amounts at the last lag as a share of those at their highest, over the whole book.</summary>
    public double ShareOfPeak { get; }

    /// <summary>Whether some pattern has more at an earlier lag than at its last.</summary>
    public bool Falls => _patterns.Any(pattern => pattern.Status.IsFitted() && pattern.Developed.Max() > pattern.Developed[^1]);

    /// <summary>The degrees of freedom that the fitted patterns took from the within variance.</summary>
    public double SpentFreedom { get; }

    /// <summary>A row per triangle: its status, and the share developed at each lag.</summary>
    public FitTable Table { get; }

    public IEnumerable<(string[] Keys, Pattern Pattern)> UsablePatterns => _patterns.Index()
        .Where(each => each.Item.Status.IsFitted()).Select(each => (_book.GroupKeys(_depth, each.Index), each.Item));

    /// <summary>The pattern of the whole book, if it has but one.</summary>
    public Pattern? OnlyPattern => _patterns is [var only] ? only : null;

    public Pattern PatternOf(int triangle) => _patterns[_patternOf[triangle]];

    public int Origins(int triangle) => (int)Counts[LinkMap.Origins][triangle];

    public string Name(int triangle) => string.Join(" / ", _book.GroupKeys(_book.Hierarchy.Parents.Length, triangle));

    /// <summary>From the totals before each step, and then those after.</summary>
    private static double LastOverPeak(double[] links)
    {
        double share = 1;
        for (int step = 0, steps = links.Length / 2; step < steps; step++)
        {
            if (links[step] > 0)
            {
                share = Math.Clamp(share * links[steps + step] / links[step], 0, 1);
            }
        }

        return share;
    }

    /// <summary>A group's pattern if the job gives or has frozen it.</summary>
    private Pattern? Known(PatternChoice choice, int group, int lags) => choice switch
    {
        { Shares: { } shares } => Pattern.Given(shares, lags),
        { FrozenLags: not null } => choice.FrozenFor(_book.GroupKeys(_depth, group)),
        _ => null,
    };

    private Status StatusOf(int triangle)
    {
        if (Counts[Repeats][triangle] > 0)
        {
            return Status.RepeatedCell;
        }

        return Counts[Priced][triangle] == 0 ? Status.NoPremium : PatternOf(triangle).Status;
    }

    private int Ancestor(int node)
    {
        for (int level = _book.Hierarchy.Parents.Length - 1; level >= _depth; level--)
        {
            node = _book.Hierarchy.Parents[level][node];
        }

        return node;
    }

    private double[][] Pool(double[][] sums, int groups)
    {
        double[][] pooled = [.. Enumerable.Range(0, groups).Select(_ => new double[sums.Length])];
        for (int triangle = 0; triangle < _patternOf.Length; triangle++)
        {
            if (sums[Repeats][triangle] > 0)
            {
                continue;
            }

            for (int sum = 0; sum < sums.Length; sum++)
            {
                pooled[_patternOf[triangle]][sum] += sums[sum][triangle];
            }
        }

        return pooled;
    }
}
