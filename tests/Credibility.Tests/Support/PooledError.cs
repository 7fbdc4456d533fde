using System.Text.Json.Nodes;
using Credibility.Batch.Generating;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Support;

/// <summary>How far a pooled fit to a generated book lies from the truth. The benchmarks use it too.</summary>
internal static class PooledError
{
    private const double RowWeight = 48;

    /// <summary>
    /// Each variance's error, in standard errors. Were all weights equal, the nodes of a level would differ from their parents'
    /// means by independent paths of one covariance. The standard errors come from the Fisher information of those paths.
    /// </summary>
    /// <param name="plan">The book, which gives the numbers of nodes and periods.</param>
    /// <param name="truth">What the generator printed.</param>
    /// <param name="fitted">The run's <c>parameters.json</c>.</param>
    /// <param name="sampled">The share of the risks from which the fit took their own variances.</param>
    public static Dictionary<string, double> Of(BookPlan plan, JsonNode truth, JsonNode fitted, double sampled = 1)
    {
        Matrix<double> lasting = CreateMatrix.Dense(plan.Periods, plan.Periods, 1.0);
        Matrix<double> walking = CreateMatrix.Dense<double>(plan.Periods, plan.Periods, (s, t) => Math.Min(s, t));
        Matrix<double> passing = CreateMatrix.DenseIdentity<double>(plan.Periods);
        Dictionary<string, double> errors = [];
        Part[] Level(int level) =>
        [
            new($"between {level}", lasting, run => run["between"]![level]!),
            new($"drift {level}", walking, run => run["drift"]![level]!),
        ];

        double classes = plan.Regions * plan.ClassesPerRegion;
        Matrix<double> ofRisk = Judge(
            [.. Level(2), new("within", passing / RowWeight, run => run["within"]!)], 0 * passing, sampled * plan.Risks);
        Matrix<double> ofClass = Judge(Level(1), ofRisk * classes / plan.Risks, classes - plan.Regions);
        Matrix<double> ofRegion = Judge(Level(0), ofClass / plan.ClassesPerRegion, plan.Regions - 1);

        // The book's starting level is unknown, which a large lasting variance stands for.
        Judge(
            [new("book_drift", walking, run => run["book_drift"]!), new("book_shock", passing, run => run["book_shock"]!)],
            (ofRegion / plan.Regions) + lasting, paths: 1);

        // The generator's noise is exponential, and so its square has variance 8 where a normal's has 2.
        errors["within"] /= 2;
        return errors;

        Matrix<double> Judge(Part[] parts, Matrix<double> fromBelow, double paths)
        {
            Matrix<double> covariance = parts.Aggregate(fromBelow, (sum, part) => sum + ((double)part.Read(truth) * part.Shape));
            Matrix<double>[] slopes = [.. parts.Select(part => covariance.Solve(part.Shape))];
            Matrix<double> variances = CreateMatrix
                .Dense(parts.Length, parts.Length, (j, k) => paths / 2 * (slopes[j] * slopes[k]).Trace()).Inverse();
            foreach ((int j, Part part) in parts.Index())
            {
                errors[part.Name] = Math.Abs((double)part.Read(fitted) - (double)part.Read(truth)) / Math.Sqrt(variances[j, j]);
            }

            return covariance;
        }
    }

    /// <summary>A variance, and what one unit of it adds to the covariance of a path.</summary>
    private sealed record Part(string Name, Matrix<double> Shape, Func<JsonNode, JsonNode> Read);
}
