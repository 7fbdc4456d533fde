using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using static System.FormattableString;

namespace Credibility.Models.Hierarchical.Variations.TwoComplements;

/// <summary>The hierarchical model with Venter's two complements: a second estimate of each risk, and its group.</summary>
internal sealed class SecondModel(ScalarSettings plain, SecondSettings second, double? tariffPower) : IModel
{
    /// <summary>The mean and the share take two, and a variance needs some more.</summary>
    private const int RisksForShare = 5;

    public RowShape Rows { get; } = new(Weights: 1, Measures: 1)
    {
        Extras =
        [
            new ExtraColumn(second.Column, SecondSettings.ColumnOption.ToString())
            {
                Aggregation = Aggregation.Same,
                IfBlank = SecondMoments.Blank,
            },
        ],
    };

    public IRiskStatistics Statistics { get; } = new SecondMoments();

    public ResultShape Results => SecondStep.Shape;

    public Fit Estimate(Book book)
    {
        Estimate ordinary = WithinAlone.Estimate(book, plain, NodeLayout.Risks(0));
        SecondChecks.RequireOnePerRisk(book, second.Column);
        Book nodes = book with { Risks = new DerivedLevel(book.Risks, new SecondNodes()) };
        var census = new SecondCensus(book.Hierarchy, nodes.Risks);
        RequireUsable(book, census, ordinary.Within);

        double centre = second.Centre ?? census.OfBook;
        double[] spread = second.Spread ?? census.Spread;
        var fit = new ShareEstimation(nodes, plain with { Within = ordinary.Within, Poisson = false }, second, centre);
        var sweep = new SecondSweep(nodes, census, fit, spread, centre, plain.Prior);

        Finding[] countedTwice =
        [
            .. SecondChecks.ForetellsChance(nodes.Risks, census, ordinary, second.Column),
            .. SecondChecks.Overweighted(fit, census, ordinary.Risks, second.Column),
        ];

        JsonObject parameters = HierarchicalModel.Parameters(plain, fit.Variances, tariffPower);
        if (plain.Prior is not { Variance: 0 })
        {
            parameters[plain.Prior is null ? "mean" : "collective"] = sweep.Collective;
        }

        parameters[SecondSettings.ColumnKey] = second.Column;
        parameters[SecondSettings.ShareKey] = fit.Share;
        parameters[SecondSettings.CentreKey] = centre;
        parameters[SecondSettings.SpreadKey] = JsonList.Of(spread);
        return new Fit
        {
            Estimator = plain.EstimatorName,
            Parameters = parameters,
            Converged = fit.Converged && fit.Variances.Converged,
            Iterations = fit.Rounds + fit.Variances.Iterations,
            Warnings =
            [
                .. countedTwice.Take(1),
                .. SecondChecks.Units(census, ordinary.Risks, second.Column, tariffPower is not null),
                .. SecondChecks.Unread(ordinary.Risks, second.Column),
                .. ordinary.Warnings,
                .. fit.Variances.Warnings,
                .. Unsettled(fit),
            ],
            Summary =
            [
                HierarchicalSummary.Collective(plain, sweep.Collective, ordinary.Within),
                HierarchicalSummary.Levels(plain, fit.Variances, perGroup: false),
                Table(fit, census, book.Risks.Count),
            ],
            Estimated = fit.Variances.Estimated(plain),
            Groups = sweep.Groups,
            Collective = new Dictionary<string, double> { [VariedModel.CollectiveMse] = sweep.CollectiveMse },
            OfBook = sweep.OfBook,
            OfParents = sweep.OfParents,
        };
    }

    public NodeMap Rater(Fit fit) => new ChainedMap(new SecondNodes(), SecondSweep.Rater(fit.OfBook, fit.OfParents));

    private static Finding[] Unsettled(ShareEstimation fit)
    {
        string message = $"The share of the second complement did not converge in {fit.Rounds} iterations, and the premiums "
            + $"rest on its last value. Give it with {SecondSettings.ShareOption}, or try another --estimator.";
        return fit.Converged ? [] : [new(ModelCodes.NotConverged, message)];
    }

    private void RequireUsable(Book book, SecondCensus census, double within)
    {
        if (book.DatedExtras.Count > 0)
        {
            throw CredibilityException.Model($"'{second.Column}' holds dates. Give {SecondSettings.ColumnOption} numbers.");
        }

        if (within == 0)
        {
            throw CredibilityException.Model("The within variance is 0, so each risk's mean is exact and needs no complement. "
                + $"Leave {SecondSettings.ColumnOption} out, or give --within.");
        }

        int needed = second.Share switch
        {
            null => RisksForShare,
            _ when plain.Between.Contains(null) => 2,
            _ => plain.Prior is null ? 1 : 0,
        };
        if (census.KnownRisks < needed)
        {
            throw CredibilityException.Model($"'{second.Column}' has a value for {census.KnownRisks} of the risks with weight, "
                + $"and the fit needs {needed}. Check the column, or give {SecondSettings.ShareOption}, --mean and --between.");
        }
    }

    private SummaryTable Table(ShareEstimation fit, SecondCensus census, long risks)
    {
        string source = second.Share switch
        {
            not null => "given",
            _ when fit.RawShare < 0 => Invariant($"estimated at {fit.RawShare:G3}, so '{second.Column}' gets no weight"),
            _ => Invariant($"estimated, with a standard error of {Math.Sqrt(fit.Error):G2}"),
        };
        return new(
            ["second complement", "value", "note"],
            [
                ["share of 1 - z", fit.Share, source],
                ["risks that have one", census.KnownRisks, Invariant($"of {risks:N0}; it must not rest on this book's rows")],
            ]);
    }
}
