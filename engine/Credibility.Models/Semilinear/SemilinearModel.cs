using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Shared;

namespace Credibility.Models.Semilinear;

/// <summary>De Vylder's semilinear credibility: a risk's mean, predicted from its trimmed claims or from their bins.</summary>
internal sealed class SemilinearModel : IModel
{
    private const string Name = "semilinear", PointsColumn = "points";

    private readonly SemilinearSettings _settings;
    private readonly IReadOnlyList<string> _levels;

    private SemilinearModel(SemilinearSettings settings, IReadOnlyList<string> levels) =>
        (_settings, _levels) = (settings, levels);

    public static ModelDefinition Definition { get; } = new(
        Name,
        "Heavy tails: credibility on trimmed claims.",
        SemilinearSettings.Options,
        job => new SemilinearModel(SemilinearSettings.Read(job, Name), job.Levels))
    {
        Explain = chain => new SemilinearExplanation(chain),
        Price = run => new SharedPriorPricing(run, _ => (run.Number("mean"), run.Number("variance_of_means"))),
    };

    public RowShape Rows => FunctionMoments.History.Rows;

    public IRiskStatistics Statistics => FunctionMoments.History;

    public bool TakesWeights => false;

    public ResultShape Results => SemilinearMap.Shape(_settings.Trims);

    public Fit Estimate(Book book)
    {
        var observations = new Observations(book.Risks);
        GridChoice grid = _settings.Grid;
        SemilinearSearch? search = _settings.Frozen is null
            ? new(book, observations, _settings.Trims, grid.Given, grid.Points)
            : null;
        Predictors predictors = _settings.Frozen?.Predictors ?? search!.Best.Predictors;
        SemilinearStructure structure = _settings.Frozen?.Structure ?? search!.Structure;
        int commonest = observations.Risks == 0 ? 1 : observations.Lengths.MaxBy(each => each.Risks).Length;
        JsonObject parameters = predictors.ToJson();
        structure.Write(parameters);
        if (!_settings.Trims)
        {
            parameters["function"] = new JsonObject
            {
                ["observations"] = commonest,
                ["values"] = JsonList.Of(SemilinearSummary.OptimalFunction(structure, commonest)),
            };
        }

        Tariff.Write(parameters, _settings.TariffPower);

        // Risks are rated on the parameters as they are written, so that a frozen run gives the same bytes.
        FitTable ofBook = SemilinearRule.Read(parameters).Structure.ToTable();
        ofBook.Add(PointsColumn, predictors.Points);
        return new Fit
        {
            Estimator = "ohlsson",
            Parameters = parameters,
            Warnings = search?.Warnings ?? [],
            Estimated = EstimatedVariances.Flat(_levels, _settings.Frozen is null, observations.Risks),
            Summary = [.. SemilinearSummary.Tables(predictors, structure, search, commonest)],
            Groups = [],
            OfBook = ofBook,
        };
    }

    public NodeMap Rater(Fit fit)
    {
        var predictors = new Predictors(_settings.Trims, fit.OfBook[PointsColumn]);
        return new ChainedMap(
            new FunctionMoments(predictors.Functions, products: false),
            new SemilinearMap(SemilinearStructure.From(fit.OfBook), _settings.Trims));
    }
}
