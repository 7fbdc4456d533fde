using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Glm.Fitting;
using Credibility.Models.Glm.Rating;
using Credibility.Models.Glm.Reading;
using Credibility.Models.Glm.Tuning;

namespace Credibility.Models.Glm;

/// <summary>A GLM tariff with a log link, fitted together with multiplicative credibility (Ohlsson, 2008).</summary>
internal sealed class GlmModel : IModel
{
    private readonly GlmSettings _settings;

    private GlmModel(GlmSettings settings)
    {
        _settings = settings;
        Rows = settings.Columns.Rows();
        Statistics = settings.Columns.HasRisks ? new History(Rows) : new CellSums(Rows.Extras.Count, settings.Law);
    }

    public static ModelDefinition Definition { get; } = new(
        "glm",
        "A tariff of rating factors, with credibility on top for policies, territories or vehicle models.",
        GlmOptions.All,
        job => new GlmModel(GlmOptions.Read(job)))
    {
        NeedsLevels = false,
        SyntheticBook = seed => new GlmBook(seed),
        Explain = chain => new GlmExplanation(chain),
        Price = GlmPricing.Of,
        Charts = RelativityChart.ForEachColumn,
        StatedMean = (_, _) => null,
    };

    public RowShape Rows { get; }

    public IRiskStatistics Statistics { get; }

    public ResultShape Results => NodeExperience.Shape;

    public bool FitsTariff => true;

    public bool IsSlowToRate => _settings.Columns.HasRisks;

    public long LikelyBytes(long rows) => _settings.K.Any(levels => levels.Length > 0) ? SamplePlan.MostBytes(rows) : 0;

    public Fit Estimate(Book book)
    {
        Estimate estimate = Estimation.Run(book, _settings);
        var relativities = new Relativities(estimate);
        FittedTariff tariff = relativities.Tariff();
        var fit = new Fit
        {
            Estimator = _settings.K.Any(levels => levels.Length > 0) ? "leave-one-out" : "likelihood",
            Parameters = GlmSummary.Parameters(estimate, tariff),
            Converged = estimate.Converged,
            Iterations = estimate.Fit.Rounds,
            Warnings = [.. GlmFindings.Of(estimate)],
            Estimated = GlmSummary.Variances(book, estimate),
            Summary = GlmSummary.Tables(estimate, tariff),
            Groups = [],
            Tables = [relativities.Table(), .. _settings.Chains.Select((_, cross) => CrossTables.Of(estimate, cross))],
        };
        return _settings.Columns.HasRisks ? WithRisks(fit, estimate) : fit;
    }

    public NodeMap Rater(Fit fit) => new GlmRater(fit.OfBook, fit.OfParents, _settings);

    /// <summary>Adds the first chain's groups, and what rating its risks needs.</summary>
    private static Fit WithRisks(Fit fit, Estimate estimate)
    {
        Rates others = estimate.Credibility.Against(0, estimate.Fit.Rates);
        var experience = new RiskExperience(estimate.Coder, others, estimate.Ageing, estimate.Balance / others.Level);
        NodeChain chain = estimate.Credibility.Groups;
        double[] k = estimate.ChargedK;
        double[][][] groups = chain.Levels == 0 ? [] : NodeExperience.RateAll(chain, SumByParent(), k, estimate.Scale);
        return fit with
        {
            Groups = groups,
            OfBook = GlmRater.OfBook(experience, k[^1], estimate.Scale),
            OfParents = GlmRater.OfParents(groups),
        };

        NodeExperience[] SumByParent()
        {
            PassSums sums = estimate.Passes.SumAfresh(experience.Grain, chain.Leaves, NodeExperience.Width, 0, (records, work) =>
            {
                Span<NodeExperience> risks = experience.Of(records, work);
                for (int risk = 0; risk < risks.Length; risk++)
                {
                    NodeExperience.In(work.Sums.At(records.Parents[risk]))[0].AddChild(risks[risk], k[^1]);
                }
            });
            return [.. NodeExperience.In(sums.Table)];
        }
    }
}
