using Credibility.Core.Contracts;
using Credibility.Core.Passes;
using Credibility.Core.Scalar.Posterior;
using Credibility.Core.Statistics;

namespace Credibility.Models.Hierarchical.FullError;

/// <summary>Any model on the hierarchical recursion, with an error that counts the estimation of its variances.</summary>
internal sealed class FullErrorModel(IModel model, Factor[] factors) : IModel
{
    public const string Cure = "Add --full-mse for an error that counts this";

    public static OptionSpec Option { get; } = new(
        "full-mse", null, "Add full_mse, an error that counts the estimation of the variances, and their standard errors.");

    public RowShape Rows => model.Rows;

    public IRiskStatistics Statistics => model.Statistics;

    public ResultShape Results { get; } =
        model.Results with { Columns = [.. model.Results.Columns, ResultColumn.For(ColumnRole.FullMse)] };

    public NodeMap? Experience => model.Experience;

    public bool TakesWeights => model.TakesWeights;

    private int Premium => model.Results.Place(ColumnRole.Premium);

    /// <summary>The model itself, unless the job has the option.</summary>
    public static IModel IfAsked(ModelSettings job, IModel model, params Factor[] factors) =>
        job.Options.Has(Option) ? new FullErrorModel(model, factors) : model;

    public Fit Estimate(Book book)
    {
        Fit fit = model.Estimate(book);
        var report = new FullErrorReport();
        Belief[] beliefs = [.. factors.Select(factor => factor.Integrate(book, fit, report))];
        Belief product = beliefs[0];
        foreach (Belief factor in beliefs.Skip(1))
        {
            FullErrorMap.Multiply(product.Means, product.Variances, factor.Means, factor.Variances);
        }

        fit.Parameters[EstimatedVariances.ErrorsKey] = report.StandardErrors;
        return fit with
        {
            Summary = [.. fit.Summary, .. report.Tables()],
            Estimated = fit.Estimated with { Cure = "Use full_mse, which counts this" },
            Groups = [.. Groups(fit, product)],
            Collective = beliefs.Length == 1 ? ForNewRisks(fit, product) : fit.Collective,
        };
    }

    public NodeMap Rater(Fit fit) =>
        new FullErrorMap(model.Rater(fit), Premium, [.. factors.Select(factor => factor.Posterior(fit))]);

    /// <summary>A new risk's error is its nearest ancestor's, and the expected variances of the levels below that.</summary>
    private static Dictionary<string, double> ForNewRisks(Fit fit, Belief belief)
    {
        double bias = belief.Means[0] - JsonList.Entry(fit.Parameters["collective"] ?? fit.Parameters["mean"], 0);
        var figures = new Dictionary<string, double>(fit.Collective)
        {
            [ResultColumn.For(ColumnRole.FullMse).Name] = belief.Variances[0] + (bias * bias),
        };
        foreach ((int level, double between) in belief.Between.Index())
        {
            figures[Pricing.ExpectedBetween(level)] = between;
        }

        return figures;
    }

    private IEnumerable<double[][]> Groups(Fit fit, Belief belief)
    {
        int first = 1;
        foreach (double[][] columns in fit.Groups)
        {
            double[] premiums = columns[Premium], errors = belief.Variances[first..(first + premiums.Length)];
            FullErrorMap.AddBias(errors, belief.Means.AsSpan(first, premiums.Length), premiums);
            first += premiums.Length;
            yield return [.. columns, errors];
        }
    }
}
