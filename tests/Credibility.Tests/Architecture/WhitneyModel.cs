using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Tests.Architecture;

/// <summary>
/// A whole model in one file, which the product knows nothing of. A risk of weight W gets z = W / (W + K) for a given K, and the
/// complement is the mean of the book.
/// </summary>
internal sealed class WhitneyModel(double k) : IModel
{
    private static readonly OptionSpec s_k = new("whitney-k", "K", "The weight that gets half credibility.");

    public static ModelDefinition Definition { get; } = new("whitney", "Whitney's rule with a given K.", [s_k], Create);

    public RowShape Rows { get; } = new(Weights: 1, Measures: 1);

    public IRiskStatistics Statistics { get; } = new WeightedMoments();

    public ResultShape Results { get; } = new(
        [
            ResultColumn.For(ColumnRole.Observations),
            ResultColumn.For(ColumnRole.Weight),
            ResultColumn.For(ColumnRole.Experience),
            ResultColumn.For(ColumnRole.Credibility),
            ResultColumn.For(ColumnRole.Complement),
            ResultColumn.For(ColumnRole.Premium),
        ],
        [new BalanceColumns(PremiumMap.Weight, PremiumMap.Mean, PremiumMap.Premium)]);

    public Fit Estimate(Book book)
    {
        double[] totals = book.Risks.Sum(new TotalsMap(), totals: 2).Totals;
        double mean = totals[TotalsMap.Loss] / totals[TotalsMap.Weight];
        return new Fit
        {
            Estimator = "mean",
            Parameters = new JsonObject { ["mean"] = mean, ["whitney_k"] = k },
            Warnings = [],
            Summary = [new SummaryTable(["parameter", "value"], [["collective mean", mean], ["K", k]])],
            Groups = [],
            OfBook = new(FitKey.Book) { { "mean", mean } },
        };
    }

    public NodeMap Rater(Fit fit) => new PremiumMap(k, fit.OfBook.Number("mean"));

    private static WhitneyModel Create(ModelSettings job) => new(
        GivenParameter.Find(job, s_k)?.Positive() ?? throw CredibilityException.Usage($"This model needs {s_k}."));

    private sealed class TotalsMap() : NodeMap(2)
    {
        public const int Weight = 0, Loss = 1;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            for (int risk = 0; risk < statistics.Rows; risk++)
            {
                double weight = statistics[WeightedMoments.Weight][risk];
                output[Weight][risk] = weight;
                output[Loss][risk] = weight * statistics[WeightedMoments.Mean][risk];
            }
        }
    }

    private sealed class PremiumMap(double k, double collective) : NodeMap(Premium + 1)
    {
        public const int Observations = 0, Weight = 1, Mean = 2, Z = 3, Complement = 4, Premium = 5;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            for (int risk = 0; risk < statistics.Rows; risk++)
            {
                double weight = statistics[WeightedMoments.Weight][risk];
                double mean = statistics[WeightedMoments.Mean][risk];
                double z = weight / (weight + k);
                output[Observations][risk] = statistics[WeightedMoments.Count][risk];
                output[Weight][risk] = weight;
                output[Mean][risk] = weight > 0 ? mean : double.NaN;
                output[Z][risk] = z;
                output[Complement][risk] = collective;
                output[Premium][risk] = (z * mean) + ((1 - z) * collective);
            }
        }
    }
}
