using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Shared;

namespace Credibility.Models.Conjugate;

/// <summary>
/// The exact posterior of each risk under a given discrete prior. It keeps the same sums as the conjugate prior.
/// </summary>
internal sealed class DiscreteModel(ConjugateSettings settings, DiscretePrior prior) : IModel
{
    private readonly ConjugateModel _conjugate = new(settings);
    private readonly double _dispersion = settings.Dispersion!.Value;

    public RowShape Rows => _conjugate.Rows;

    public IRiskStatistics Statistics => _conjugate.Statistics;

    public ResultShape Results { get; } = DiscreteMap.Shape(settings, prior);

    public string? WhyNotBacktested => _conjugate.WhyNotBacktested;

    public Fit Estimate(Book book)
    {
        var fit = new Fit
        {
            Estimator = "given",
            Parameters = Parameters(),
            Warnings = [.. new DiscreteChecks(settings, prior, book.Risks.Count).Run(book), .. _conjugate.CheckCounts(book, [])],
            Summary = Summary(),
            Groups = PassiveGroups.Results(
                book, new EvidenceMap(settings, _dispersion), new DiscreteMap(settings, prior, learn: false)),
        };
        return SharedPriorPricing.WithNewRisk(this, fit);
    }

    public NodeMap Rater(Fit fit) =>
        new ChainedMap(new EvidenceMap(settings, _dispersion), new DiscreteMap(settings, prior, learn: true));

    private JsonObject Parameters()
    {
        JsonObject parameters = _conjugate.Parameters(_conjugate.FamilyEntries(_dispersion));
        parameters[ConjugateOptions.Support.Name] = JsonList.Of(prior.Points);
        parameters[ConjugateOptions.Probabilities.Name] = JsonList.Of(prior.Stated);
        return parameters;
    }

    private SummaryTable[] Summary() =>
    [
        new(
            ["parameter", "value", "meaning"],
            [
                .. _conjugate.Lines(_conjugate.FamilyEntries(_dispersion), prior.Mean),
                .. ConjugateModel.LevelsLine(settings.Levels),
            ]),
        new(
            ["column", "true premium", "prior probability"],
            [.. prior.Points.Select((point, k) => (SummaryCell[])[DiscreteMap.ColumnName(k), point, prior.Probabilities[k]])]),
    ];
}
