using System.Text.Json;
using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Support;

/// <summary>How far a fit to a generated book lies from the truth. The benchmarks use it too.</summary>
internal static class SamplingError
{
    /// <summary>The standard errors that a sound fit stays within.</summary>
    public const double Limit = 4;

    /// <summary>
    /// The greatest error of any entry of the mean, within and between, in approximate standard errors. Errors are whitened
    /// first, or the slope's variance times the square of a year would drown that of the level.
    /// </summary>
    /// <param name="plan">The book, which gives the degrees of freedom.</param>
    /// <param name="truth">What the generator printed.</param>
    /// <param name="fitted">The run's <c>parameters.json</c>.</param>
    /// <param name="riskNoise">The error variance of a typical risk's own estimate, over the variance between risks.</param>
    public static double Greatest(BookPlan plan, JsonNode truth, JsonNode fitted, double riskNoise)
    {
        // The generator's noise is exponential, and so its square has variance 8 where a normal's has 2.
        Matrix<double> within = Read(truth["within"]!);
        double greatest = OfCovariance(Read(fitted["within"]!) - within, within, (plan.Rows - plan.Risks) / 4.0);

        if ((string?)truth["model"] == "crossed")
        {
            return Math.Max(greatest, OfCrossed(plan, truth, fitted, riskNoise));
        }

        double[] nodes = [1, plan.Regions, plan.Regions * plan.ClassesPerRegion, plan.Risks];
        Matrix<double> error = riskNoise * Read(truth["between"]![2]!);
        for (int level = 2; level >= 0; level--)
        {
            Matrix<double> between = Read(truth["between"]![level]!), spread = between + error;
            Matrix<double> miss = Read(fitted["between"]![level]!) - between;
            greatest = Math.Max(greatest, OfCovariance(miss, spread, nodes[level + 1] - nodes[level]));
            error = spread * (nodes[level] / nodes[level + 1]);
        }

        return Math.Max(greatest, MaxEntry(Whitener(error) * (Read(fitted["mean"]!) - Read(truth["mean"]!))));
    }

    /// <summary>A level's mean carries its own effect, and the other factor's and the cells' over its number of cells.</summary>
    private static double OfCrossed(BookPlan plan, JsonNode truth, JsonNode fitted, double riskNoise)
    {
        double[] between = truth["between"].Deserialize<double[]>()!, found = fitted["between"].Deserialize<double[]>()!;
        double[] levels = [Math.Ceiling((double)plan.Risks / CrossedKeys.CellsPerCustomer), CrossedKeys.Products(plan)];
        double ofCell = (1 + riskNoise) * between[2];
        double greatest = Math.Abs(found[2] - between[2]) / (ofCell + between[0]) / Math.Sqrt(2 / (plan.Risks - levels.Sum()));
        double ofMean = 0;
        for (int factor = 0; factor < 2; factor++)
        {
            double spread = between[factor] + ((ofCell + between[1 - factor]) * levels[factor] / plan.Risks);
            greatest = Math.Max(greatest, Math.Abs(found[factor] - between[factor]) / spread / Math.Sqrt(2 / levels[factor]));
            ofMean += spread / levels[factor];
        }

        return Math.Max(greatest, Math.Abs((double)fitted["mean"]! - (double)truth["mean"]!) / Math.Sqrt(ofMean));
    }

    /// <summary>The same for an evolutionary book of ten periods, whose rows have weights of about 48.</summary>
    public static double OfRandomWalk(long risks, JsonNode truth, JsonNode fitted)
    {
        // Roughly: a risk's first level is known as from three rows, and its whole walk as from two rows at each end.
        double within = (double)truth["within"]!, noise = within / 48;
        double first = (double)truth["between"]![0]! + (noise / 3), walk = (double)truth["drift"]! + (noise / 9);
        double Miss(string name) => MaxEntry(Read(fitted[name]!) - Read(truth[name]!));
        double[] errors =
        [
            Miss("mean") / Math.Sqrt(first),
            Miss("within") / (within * Math.Sqrt(8.0 / 7)),
            Miss("between") / (first * Math.Sqrt(2)),
            Miss("drift") / (walk * Math.Sqrt(2)),
        ];
        return errors.Max() * Math.Sqrt(risks);
    }

    private static double OfCovariance(Matrix<double> miss, Matrix<double> spread, double freedom) =>
        MaxEntry(Whitener(spread) * miss * Whitener(spread).Transpose()) / Math.Sqrt(2 / freedom);

    private static Matrix<double> Whitener(Matrix<double> covariance) => covariance.Cholesky().Factor.Inverse();

    private static double MaxEntry(Matrix<double> matrix) => matrix.Enumerate().Select(Math.Abs).Aggregate(Math.Max);

    // A number is one by one, and a list is a column.
    private static Matrix<double> Read(JsonNode node) => CreateMatrix.DenseOfRowArrays(node switch
    {
        JsonArray rows when rows[0] is JsonArray => node.Deserialize<double[][]>()!,
        JsonArray list => [.. list.Select(entry => new[] { (double)entry! })],
        _ => [[(double)node]],
    });
}
