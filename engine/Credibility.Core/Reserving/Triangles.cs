using Credibility.Core.Kernels;
using Credibility.Core.Passes;

namespace Credibility.Core.Reserving;

/// <summary>Each triangle's pattern, and whether it can be fitted, from one pass.</summary>
internal sealed class Triangles
{
    private const int Repeats = 0, Priced = 1, WithLosses = 2, Varying = 3, Steps = 4;

    private readonly Book _book;
    private readonly int _depth;
    private readonly Pattern[] _patterns;
    private readonly int[] _patternOf;

    public Triangles(Book book, Development development, PatternChoice choice)
    {
        (_book, _depth) = (book, choice.Depth);
        int lags = development.Lags.Length, count = book.Risks.Parents;
        book.RequireMemory((long)count * ((lags * 150L) + 1000), $"the patterns of {count:N0} triangles");
        double[][] sums = book.Risks.Sum(new LinkMap(development)).ByParent;
        VaryingPremiums = sums[Varying];
        _patternOf = [.. Enumerable.Range(0, count).Select(Ancestor)];
        double[][] pooled = Pool(sums, book.Hierarchy.CountAbove(_depth));
        _patterns = new Pattern[pooled.Length];
        bool[] isFitted = new bool[pooled.Length];
        for (int group = 0; group < pooled.Length; group++)
        {
            Pattern? known = choice.Shares is { } shares ? Pattern.Given(shares, lags)
                : choice.FrozenLags is null ? null
                : choice.FrozenFor(book.GroupKeys(_depth, group));
            isFitted[group] = known is null;
            _patterns[group] = known ?? Pattern.ChainLadder(
                pooled[group].AsSpan(Steps, lags - 1), pooled[group].AsSpan(Steps + lags - 1), pooled[group][WithLosses] > 0);
        }

        Statuses = [.. _patternOf.Select((group, triangle) =>
            sums[Repeats][triangle] > 0 ? Status.RepeatedCell
            : sums[Priced][triangle] == 0 ? Status.NoPremium
            : _patterns[group].Status)];
        SpentFreedom = _patternOf.Where((group, triangle) => isFitted[group] && Statuses[triangle].IsFitted())
            .Distinct().Sum(group => _patterns[group].Spans - 1.0);
        Values =
        [
            [.. Statuses.Select(status => (double)status)],
            .. Enumerable.Range(0, lags).Select(lag => Array.ConvertAll(_patternOf, group => _patterns[group].Developed[lag])),
        ];
    }

    public Status[] Statuses { get; }

    /// <summary>Per triangle, the origins whose rows disagree on the premium.</summary>
    public double[] VaryingPremiums { get; }

    /// <summary>The degrees of freedom that the fitted patterns took from the within variance.</summary>
    public double SpentFreedom { get; }

    /// <summary>Columns with a row per triangle: its status, and then the share developed at each lag.</summary>
    public double[][] Values { get; }

    public IEnumerable<(string[] Keys, Pattern Pattern)> UsablePatterns => _patterns.Index()
        .Where(each => each.Item.Status.IsFitted()).Select(each => (_book.GroupKeys(_depth, each.Index), each.Item));

    /// <summary>The pattern of the whole book, if it has but one.</summary>
    public Pattern? OnlyPattern => _patterns is [var only] ? only : null;

    public string Name(int triangle) => string.Join(" / ", _book.GroupKeys(_book.Hierarchy.Parents.Length, triangle));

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
            for (int sum = 0; sum < sums.Length && sums[Repeats][triangle] == 0; sum++)
            {
                pooled[_patternOf[triangle]][sum] += sums[sum][triangle];
            }
        }

        return pooled;
    }

    /// <summary>Some counts, then an origin's amount before each step that it has both ends of, then those after.</summary>
    private sealed unsafe class LinkMap(Development development) : NodeMap(Steps + (2 * (development.Lags.Length - 1)))
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Span<double> paid = stackalloc double[development.Lags.Length];
            int steps = paid.Length - 1;
            for (int row = 0; row < statistics.Rows; row++)
            {
                Origin origin = development.Read(statistics, row, paid);
                bool hasLosses = Math.Abs(paid[0]) > 0;
                for (int step = 0; step < steps; step++)
                {
                    bool linked = !double.IsNaN(paid[step] + paid[step + 1]);
                    output.Start(Steps + step)[row] = linked ? paid[step] : 0;
                    output.Start(Steps + steps + step)[row] = linked ? paid[step + 1] : 0;
                    hasLosses |= Math.Abs(paid[step + 1]) > 0;
                }

                output.Start(Repeats)[row] = origin.RepeatsCell ? 1 : 0;
                output.Start(Priced)[row] = origin.Premium > 0 ? 1 : 0;
                output.Start(WithLosses)[row] = hasLosses ? 1 : 0;
                output.Start(Varying)[row] = origin.PremiumVaries && !origin.RepeatsCell ? 1 : 0;
            }
        }
    }
}
