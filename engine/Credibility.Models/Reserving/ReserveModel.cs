using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Core.Statistics;
using Credibility.Models.Hierarchical;

namespace Credibility.Models.Reserving;

/// <summary>
/// Credibility reserves (Jewell 1976, §8.4): the hierarchical model on each origin's increments, over what the pattern expects.
/// </summary>
internal sealed class ReserveModel : IModel
{
    /// <summary>The names that the fit's tables have beside those of the scalar recursion.</summary>
    private const string DevelopmentPart = "development", PatternPart = "pattern", RatioColumn = "loss_ratio";

    private readonly ReserveSettings _settings;
    private readonly History _history;

    private ReserveModel(ReserveSettings settings)
    {
        _settings = settings;
        _history = new History(_settings.Rows);
        Results = ReserveMap.Shape(meanIsGiven: _settings.PriorMean is not null);
    }

    public static ModelDefinition Definition { get; } = new(
        "reserve",
        "Reserves on loss triangles.",
        ReserveSettings.Options,
        job => new ReserveModel(new ReserveSettings(job)))
    {
        Explain = chain => new ReserveExplanation(chain),
    };

    public RowShape Rows => _settings.Rows;

    public IRiskStatistics Statistics => _history;

    public Panel Panel => Panel.None;

    public ResultShape Results { get; }

    public string? WhyNotBacktested =>
        "A back-test scores next period's ratios, which reserves are not. Rate with --to, and compare with the later payments.";

    public Fit Estimate(Book book)
    {
        var development = Development.Of(book, _settings, _history);
        var triangles = new Triangles(book, development, _settings.Pattern);
        try
        {
            return Estimate(book, development, triangles);
        }
        catch (CredibilityException error) when (Misreadings.OfAmounts(development, triangles) is { } cause)
        {
            throw new CredibilityException(error.Failure, $"{cause} {error.Message}", error);
        }
    }

    public NodeMap Rater(Fit fit) =>
        OriginErrors.From(fit.OfBook, fit.OfParents).After(Reserves(fit.OfBook, fit.OfParents), Lags(fit.OfBook));

    private static bool LeavesNoFreedom(ILevel origins, ScalarSettings settings)
    {
        var tier = new Tier(origins, NodeLayout.Risks(0));
        return settings.EstimatesWithin && tier.Observed > 1 && tier.Observations - tier.Observed <= settings.SpentFreedom;
    }

    private Fit Estimate(Book book, Development development, Triangles triangles)
    {
        if (!triangles.Statuses.Any(Statuses.IsFitted))
        {
            throw CredibilityException.Model(
                $"No triangle can be fitted. {string.Join(' ', triangles.Statuses.Distinct().Order().Select(Statuses.Reason))}");
        }

        var origins = new DerivedLevel(book.Risks, new OriginMap(development, triangles.Table));
        ScalarSettings hierarchical = _settings.Hierarchical with { SpentFreedom = triangles.SpentFreedom };
        Estimate estimate;
        try
        {
            estimate = Estimation.Run(book with { Risks = origins }, hierarchical);
        }
        catch (CredibilityException error) when (error.Failure == Failure.Model && triangles.Falls)
        {
            if (!LeavesNoFreedom(origins, hierarchical))
            {
                throw;
            }

            throw new CredibilityException(error.Failure, Misreadings.OfFalling(development, triangles), error);
        }

        double[] ratios =
            _settings.PriorMean is { } mean ? [.. Enumerable.Repeat(mean, origins.Parents)] : CapeCodMap.Ratios(origins);
        FitTable ofBook = estimate.OfBook(), ofParents = estimate.OfParents();
        ofBook.Add(DevelopmentPart, development.ToTable());
        ofParents.Add(RatioColumn, ratios);
        ofParents.Add(PatternPart, triangles.Table);

        NodeMap reserves = Reserves(ofBook, ofParents);
        var errors = new FullErrors(book, _settings, development, triangles, reserves, estimate.Within);
        errors.Origins.AddTo(ofBook, ofParents);
        var totals = new Totals(book, reserves, estimate, triangles.Statuses, errors.Levels());
        var report = new ReserveReport(Results, triangles, totals);
        JsonObject parameters = HierarchicalModel.Parameters(hierarchical, estimate, tariffPower: null);
        parameters[ReserveSettings.CapeCodKey] = _settings.PriorMean is null;
        parameters[ReserveSettings.HasPremiumKey] = _settings.HasPremium;
        _settings.Write(parameters, errors.Variances);
        parameters["totals"] = totals.Book.Any(double.IsInfinity) || double.IsNaN(totals.Book[ReserveMap.ReserveMse])
            ? throw CredibilityException.Model("The reserves left the range of numbers. Give the amounts in other units.")
            : report.TotalsAsJson();
        book.FreeGarbage();
        _settings.Pattern.Write(parameters, development.Lags, triangles.UsablePatterns);
        return new Fit
        {
            Estimator = hierarchical.EstimatorName,
            Parameters = parameters,
            Converged = estimate.Converged,
            Iterations = estimate.Iterations,
            Warnings =
            [
                .. Misreadings.Of(_settings, development, triangles, totals), .. report.Warnings(_settings.IsIncremental),
                .. estimate.Warnings,
            ],
            Estimated = estimate.Estimated(hierarchical, "For the error of a reserve, use reserve_full_mse"),
            Summary =
            [
                .. HierarchicalSummary.Tables(hierarchical, estimate), .. report.Tables(development.Lags, _settings.Pattern.Name),
                .. report.ErrorTables(errors, _settings),
            ],
            Tables = _settings.WritesFactors ? [DevelopmentFactors.Table(book, new OriginMap(development, triangles.Table))] : [],
            Groups = totals.Groups,
            OfBook = ofBook,
            OfParents = ofParents,
        };
    }

    private Development Lags(FitTable ofBook) => Development.From(ofBook.Part(DevelopmentPart), _settings, _history);

    private ChainedMap Reserves(FitTable ofBook, FitTable ofParents) => new(
        new OriginMap(Lags(ofBook), ofParents.Part(PatternPart)),
        new ReserveMap(LevelVariances.From(ofBook), Premiums.From(ofParents), ofParents[RatioColumn]));
}
