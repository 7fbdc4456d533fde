using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.ClaimFunctions;

namespace Credibility.Models.Semilinear;

/// <summary>De Vylder's semilinear credibility: a risk's mean, predicted from its trimmed claims or from their bins.</summary>
internal sealed class SemilinearModel : IModel
{
    private const string Name = "semilinear";
    private const int UsualTrimmings = 12, MaxTrimmings = 100, UsualEdges = 9;

    private static readonly OptionSpec s_trim = new("trim", "M", "Trim claims at this point; by default the best of a grid.");

    private static readonly OptionSpec s_optimal =
        new("optimal", null, "Fit the best function of binned claims, with no trimming.");

    private readonly double? _tariffPower;
    private readonly bool _trims;
    private readonly (double[]? Given, int Points) _grid;
    private readonly (Predictors Predictors, SemilinearStructure Structure)? _frozen;

    private SemilinearModel(ModelSettings settings)
    {
        _tariffPower = FunctionSettings.RequireUnitWeights(settings, Name);
        if (settings.Levels.Count != 1)
        {
            throw CredibilityException.Usage($"The {Name} model takes one column for --levels, not {settings.Levels.Count}. "
                + "Name the risks' alone, or trim the claims of a hierarchy with --model hierarchical and --cap.");
        }

        _frozen = settings.Parameters is { } file ? Read(file) : null;
        _trims = _frozen?.Predictors.Trims ?? !settings.Options.Has(s_optimal);
        _grid = ReadGrid(settings, _trims);
        if (_frozen?.Predictors.Points is { } fitted && _grid.Given is { } given && fitted.Except(given).Any())
        {
            throw FunctionSettings.FittedElsewhere(fitted);
        }
    }

    public static ModelDefinition Definition { get; } = new(
        Name,
        "Heavy tails: credibility on trimmed claims.",
        [
            s_trim,
            s_optimal,
            FunctionSettings.Grid with { Help = "The trimming points to choose from, or the edges of the bins, ascending." },
            FunctionSettings.Points with { Help = "The size of a grid of the book's quantiles: 12, or 9 with --optimal." },
        ],
        settings => new SemilinearModel(settings));

    public RowShape Rows => FunctionMoments.History.Rows;

    public IRiskStatistics Statistics => FunctionMoments.History;

    public bool TakesWeights => false;

    public ResultShape Results => SemilinearMap.Shape(_trims);

    public Fit Estimate(Book book)
    {
        var observations = new Observations(book.Risks);
        SemilinearSearch? search = _frozen is null ? new(book, observations, _trims, _grid.Given, _grid.Points) : null;
        (Predictors predictors, SemilinearStructure structure) = _frozen ?? (search!.Best.Predictors, search.Structure);
        int commonest = observations.Risks == 0 ? 1 : observations.Lengths.MaxBy(each => each.Risks).Length;
        JsonObject parameters = predictors.ToJson();
        structure.Write(parameters);
        if (!_trims)
        {
            parameters["function"] = new JsonObject
            {
                ["observations"] = commonest,
                ["values"] = JsonList.Of(SemilinearSummary.OptimalFunction(structure, commonest)),
            };
        }

        Tariff.Write(parameters, _tariffPower);
        return new Fit
        {
            Estimator = "ohlsson",
            Parameters = parameters,
            Warnings = search?.Warnings ?? [],
            Summary = [.. SemilinearSummary.Tables(predictors, structure, search, commonest)],
            Groups = [],
            Constants = [],
            ParentValues = [],
        };
    }

    /// <summary>Made from the parameters as they are written, so that a frozen run gives the same bytes.</summary>
    public NodeMap Rater(Fit fit)
    {
        (Predictors predictors, SemilinearStructure structure) = Read(fit.Parameters);
        return new ChainedMap(new FunctionMoments(predictors.Functions, products: false), new SemilinearMap(structure, _trims));
    }

    private static (double[]? Given, int Points) ReadGrid(ModelSettings settings, bool trims)
    {
        if (!trims)
        {
            FunctionSettings.Refuse(settings, $"with {s_optimal}", s_trim);
            return FunctionSettings.ReadGrid(settings, UsualEdges, Predictors.MaxEdges);
        }

        FunctionSettings.Refuse(settings, "with the --parameters of trimmed claims", s_optimal);
        if (settings.Options.Has(s_trim) && GivenParameter.Find(settings, s_trim)?.Number() is { } point)
        {
            FunctionSettings.Refuse(settings, $"with a given {s_trim}", FunctionSettings.Grid, FunctionSettings.Points);
            return ([point], 1);
        }

        return FunctionSettings.ReadGrid(settings, UsualTrimmings, MaxTrimmings);
    }

    private static (Predictors, SemilinearStructure) Read(JsonObject parameters)
    {
        var predictors = Predictors.Read(parameters);
        return (predictors, SemilinearStructure.Read(parameters, predictors.Points.Length));
    }
}
