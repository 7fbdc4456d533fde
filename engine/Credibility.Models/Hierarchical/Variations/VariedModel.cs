using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical.FullError;

namespace Credibility.Models.Hierarchical.Variations;

/// <summary>The hierarchical model with one or more of Venter's variations.</summary>
internal sealed class VariedModel : IModel
{
    /// <summary>In <see cref="Fit.Collective"/>: the mse of the mean, on the scale that was fitted.</summary>
    public const string CollectiveMse = "fitted_mse";

    /// <summary>Per parent: its risks' between variance, and the volume that fills a risk's window.</summary>
    private const string BetweenColumn = "between", WindowColumn = "window_volume";

    private readonly ScalarSettings _plain;
    private readonly VariationSettings _variations;
    private readonly double? _tariffPower;
    private readonly VariedResults _results;
    private readonly History? _history;

    public VariedModel(ScalarSettings plain, VariationSettings variations, double? tariffPower)
    {
        (_plain, _variations, _tariffPower) = (plain, variations, tariffPower);
        _results = new VariedResults(variations);
        Rows = new RowShape(Weights: 1, Measures: 1)
        {
            Extras = variations.Period is { } period ? [new ExtraColumn(period, "--period")] : [],
            RatioConstraints = variations.Transform?.Domain ?? [],
        };
        _history = variations.HasFloor || variations.WindowZ is not null ? new History(Rows) : null;
        IRiskStatistics moments =
            variations.Transform is { } transform ? new TransformedMoments(transform) : new WeightedMoments();
        Statistics = _history ?? moments;
    }

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => _results.Shape;

    public NodeMap? Experience => _variations.WindowZ is null ? null : new HistoryExperience(_history!);

    private NodeLayout Layout => VariedEstimation.LayoutOf(_variations, _history);

    public Fit Estimate(Book book)
    {
        var found = new VariedEstimation(book, _plain, _variations, _history);
        Estimate estimate = found.Estimate;
        FitTable parents = estimate.OfParents();
        parents.Add(BetweenColumn, found.Between);
        if (found.Enough is not null)
        {
            parents.Add(WindowColumn, found.Enough);
        }

        double[] totals = _results.Experience is null
            ? []
            : found.Risks.Sum(new ProductMap(TransformedMoments.Total)).ByParent[0];

        var constants = new RatingConstants(found.Rows, found.Noise, found.Stein, _variations.BalanceFactor ?? 1);
        if (_variations is { Transform: not null, BalanceFactor: null })
        {
            var charged = new ChainedMap(StepDown(constants, parents), new ProductMap(PremiumMap.Weight, PremiumMap.Premium));
            double premium = found.Risks.Sum(charged, totals: 1).Totals[0];
            constants = constants with { Factor = premium == 0 ? 1 : Runs.Sum(totals) / premium };
        }

        SizeBalance? sizes = BySize(found, StepDown(constants, parents));
        FitTable ofBook = constants.ToTable();
        if (found.Own is { } own)
        {
            ofBook.Add(OwnWithin.SpreadKey, own.Spread);
        }

        var report = new VariationReport(_variations, found, constants.Factor);
        return new Fit
        {
            Estimator = _plain.EstimatorName,
            Parameters = report.AddTo(HierarchicalModel.Parameters(_plain, estimate, _tariffPower)),
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings =
            [
                .. estimate.Warnings,
                .. sizes?.Warnings(_variations.Transform!.Value) ?? [],
                .. ByWithin(found, StepDown(constants, parents))?.Warnings() ?? [],
            ],
            Summary =
                [.. HierarchicalSummary.Tables(_plain, estimate, _variations.PerGroup), report.Table(), .. sizes?.Tables() ?? []],
            Estimated = estimate.Estimated(_plain, _variations.OnlyMovesZ ? FullErrorModel.Cure : null),
            Groups = _results.Groups(book.Hierarchy, estimate, totals, constants.Factor),
            Collective = new Dictionary<string, double> { [CollectiveMse] = estimate.Sweep.Parents[0].Mse[0] },
            OfBook = ofBook,
            OfParents = parents,
        };
    }

    public NodeMap Rater(Fit fit)
    {
        var constants = RatingConstants.From(fit.OfBook);
        NodeMap step = StepDown(constants, fit.OfParents);
        if (_variations.PerRisk)
        {
            return new ChainedMap(new OwnWithin(constants.Noise, fit.OfBook.Number(OwnWithin.SpreadKey)), step);
        }

        double[]? enough = fit.OfParents.Has(WindowColumn) ? fit.OfParents[WindowColumn] : null;
        Transform transform = _variations.Transform ?? Transform.Identity;
        return _history is null ? step : new ChainedMap(new HistoryMoments(_history, transform, constants.Rows, enough), step);
    }

    private SizeBalance? BySize(VariedEstimation found, NodeMap rater)
    {
        Tier risks = found.Estimate.Risks;
        return _variations.Transform is not null && _results.Experience is int experience && risks.Observed > 0
            ? new SizeBalance(found.Risks, rater, experience, Runs.Sum(risks.Weights) / risks.Observed)
            : null;
    }

    /// <summary>A transform has its own factor to balance the book.</summary>
    private WithinBalance? ByWithin(VariedEstimation found, NodeMap rater) =>
        _variations.Transform is null && _results.Within is int column && found.Own?.Spread > 0
            ? new WithinBalance(found.Risks, rater, column, found.Noise)
            : null;

    private VariedPremiumMap StepDown(RatingConstants constants, FitTable parents) =>
        new(_variations, _results, Layout, constants, Premiums.From(parents), parents[BetweenColumn]);
}
