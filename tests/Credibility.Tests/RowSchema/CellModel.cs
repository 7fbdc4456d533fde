using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;
using Credibility.Models.Catalog;

namespace Credibility.Tests.RowSchema;

/// <summary>
/// A model that the product does not know. It keeps each risk's rows, with a categorical column and a share from 0 to 1, and
/// its parameters are the weight of each category.
/// </summary>
internal sealed class CellModel : IModel
{
    private const int Category = 2;

    private static readonly OptionSpec s_cells = new("cells", "COLS", "The columns whose values make a cell.") { IsList = true };

    private readonly History _history;

    private CellModel(ModelSettings settings)
    {
        Rows = new RowShape(Weights: 1, Measures: 1)
        {
            Extras =
            [
                ExtraColumn.Categorical(settings.Options.List(s_cells), "--cells"),
                new("share", "--model") { Constraints = [Constraint.Within(0, 1, "A share lies from 0 to 1")] },
            ],
        };
        _history = new History(Rows);
    }

    public static ModelCatalog Catalog { get; } =
        BuiltInModels.Catalog.With(new("cells", "Weighs cells.", [s_cells], settings => new CellModel(settings)));

    public RowShape Rows { get; }

    public IRiskStatistics Statistics => _history;

    public ResultShape Results { get; } = new([new("weight"), new("mean", ResultKind.OptionalNumber)], []);

    public Panel Panel => Panel.None;

    public Fit Estimate(Book book)
    {
        Categories cells = book.Categories.Single();
        double[] weights = new double[cells.Count];
        book.Risks.Reduce(
            NodeMap.Nothing,
            _ => new CellWeights(_history, cells),
            part => part.Weights.Index().ToList().ForEach(cell => weights[cell.Index] += cell.Item));

        JsonNode?[] lines = [.. weights.Select((weight, cell) => JsonValue.Create($"{Name(cell)}|{weight * 8:F0}"))];
        return new Fit
        {
            Estimator = "sums",
            Parameters = new JsonObject { ["cells"] = new JsonArray(lines), ["first"] = string.Join(',', cells.Levels[0]) },
            Warnings = [],
            Summary = [],
            Groups = [],
        };

        string Name(int cell) =>
            string.Join('|', cells.LevelsOf(cell).ToArray().Select((level, factor) => cells.Levels[factor][level]));
    }

    public NodeMap Rater(Fit fit) => new HistoryExperience(_history);

    private sealed class CellWeights(History history, Categories cells) : IAccumulator
    {
        public double[] Weights { get; } = new double[cells.Count];

        public void Add(Block block, Columns outputs)
        {
            for (int observation = 0; observation < history.Depth(block.Statistics); observation++)
            {
                Span<double> weights = block.Statistics[history.Column(observation, 0)];
                Span<double> numbers = block.Statistics[history.Column(observation, Category)];
                for (int risk = 0; risk < weights.Length; risk++)
                {
                    if (weights[risk] > 0)
                    {
                        Weights[cells.IndexOf(numbers[risk])] += weights[risk];
                    }
                }
            }
        }
    }
}
