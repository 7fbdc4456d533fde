using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>The recursion with a second complement at every level: up from all the risks, and down to their parents.</summary>
internal sealed class SecondSweep
{
    private const string ShareColumn = "share", SpreadColumn = "spread", ErrorColumn = "share_error";
    private const string EstimateColumn = "estimate", SlopeColumn = "slope";

    private readonly ShareEstimation _fit;
    private readonly double _centre;

    /// <summary>One pass over the book's risks, which are <see cref="SecondNodes"/>.</summary>
    public SecondSweep(Book book, SecondCensus census, ShareEstimation fit, double[] spread, double centre, MeanPrior? prior)
    {
        (_fit, _centre) = (fit, centre);
        Hierarchy hierarchy = book.Hierarchy;
        int last = hierarchy.Parents.Length;
        double[][] estimates = [[centre], .. census.OfParents.Skip(1)];
        SecondStep[] steps =
        [
            .. spread.Select((variance, level) => new SecondStep(
                new LevelVariances(fit.Variances.Between[level], level == last ? fit.Variances.Within : 1), fit.Share, variance)),
        ];

        var groups = new MemoryLevel[last];
        double[][] sums = book.Risks.Sum(steps[last].Up(estimates[last])).ByParent;
        for (int level = last - 1; level >= 0; level--)
        {
            groups[level] = new MemoryLevel(
                [sums[SecondStep.Count], sums[SecondStep.Weight], Means(sums), sums[SecondStep.Precision], estimates[level + 1]],
                hierarchy.Parents[level],
                hierarchy.CountAbove(level));
            sums = groups[level].Sum(steps[level].Up(estimates[level])).ByParent;
        }

        Premiums parents = Root(Means(sums)[0], sums[SecondStep.Precision][0], prior);
        double[] slopes = Slopes(0, estimates[0]);
        Collective = parents.Premium[0];
        CollectiveMse = WithShareError(parents.Mse, slopes)[0];
        Groups = new double[last][][];
        for (int level = 0; level < last; level++)
        {
            double[][] results = Groups[level] = groups[level].Map(steps[level].Down(parents, estimates[level], slopes, 0));
            parents = new Premiums(results[PremiumMap.Premium], results[PremiumMap.Mse]);
            slopes = Slopes(level + 1, estimates[level + 1]);
            results[PremiumMap.Mse] = WithShareError(parents.Mse, slopes);
        }

        OfBook = steps[last].Variances.ToTable();
        OfBook.Add(ShareColumn, fit.Share);
        OfBook.Add(SpreadColumn, spread[last]);
        OfBook.Add(ErrorColumn, fit.Error);
        OfParents = parents.ToTable();
        OfParents.Add(EstimateColumn, estimates[last]);
        OfParents.Add(SlopeColumn, slopes);
    }

    public double Collective { get; }

    public double CollectiveMse { get; }

    public double[][][] Groups { get; }

    public FitTable OfBook { get; }

    public FitTable OfParents { get; }

    /// <summary>The step down to the risks, from the two tables.</summary>
    public static NodeMap Rater(FitTable ofBook, FitTable ofParents) =>
        new SecondStep(LevelVariances.From(ofBook), ofBook.Number(ShareColumn), ofBook.Number(SpreadColumn))
            .Down(Premiums.From(ofParents), ofParents[EstimateColumn], ofParents[SlopeColumn], ofBook.Number(ErrorColumn));

    private static double[] Means(double[][] sums) =>
    [
        .. sums[SecondStep.PrecisionTimesMean].Zip(sums[SecondStep.Precision], (sum, volume) => volume > 0 ? sum / volume : 0),
    ];

    private static Premiums Root(double mean, double volume, MeanPrior? prior)
    {
        if (prior is not { } given)
        {
            return new([mean], [1 / volume]);
        }

        double rest = 1 / (1 + (given.Variance * volume));
        return new([((1 - rest) * mean) + (rest * given.Mean)], [rest * given.Variance]);
    }

    /// <summary>How the premiums of a level's parents move with b: by the part of their V that the data do not offset.</summary>
    private double[] Slopes(int level, double[] estimates)
    {
        double[]? fitted = _fit.OfEstimates?.Parents[level].Premium;
        return [.. estimates.Select((own, node) => fitted is null || double.IsNaN(own) ? 0 : own - _centre - fitted[node])];
    }

    private double[] WithShareError(double[] mse, double[] slopes) =>
        [.. mse.Zip(slopes, (known, slope) => known + (slope * slope * _fit.Error))];
}
