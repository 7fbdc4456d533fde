using System.Buffers;
using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar.Posterior;

namespace Credibility.Models.Hierarchical.FullError;

/// <summary>A model's results, and after them the mean square of its premium's distance from the true mean.</summary>
/// <param name="rater">The model's own.</param>
/// <param name="premium">The place of the premium among its outputs.</param>
/// <param name="factors">For each <see cref="Factor"/>, a map with the outputs of <see cref="PosteriorMoments"/>.</param>
internal sealed class FullErrorMap(NodeMap rater, int premium, NodeMap[] factors)
    : NodeMap(rater.Outputs + 1, [.. rater.ParentValues, .. factors.SelectMany(factor => factor.ParentValues)])
{
    private const int Width = PosteriorMoments.Variance + 1;

    /// <summary>The moments of a product of independent numbers, in place of the first one's.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(Span<double> means, Span<double> variances, Span<double> byMeans, Span<double> byVariances)
    {
        for (int node = 0; node < means.Length; node++)
        {
            double mean = means[node], by = byMeans[node];
            variances[node] = (variances[node] * ((by * by) + byVariances[node])) + (mean * mean * byVariances[node]);
            means[node] = mean * by;
        }
    }

    /// <summary>Turns variances about the means into mean squares about the premiums.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddBias(Span<double> variances, ReadOnlySpan<double> means, ReadOnlySpan<double> premiums)
    {
        for (int node = 0; node < variances.Length; node++)
        {
            variances[node] += (means[node] - premiums[node]) * (means[node] - premiums[node]);
        }
    }

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        // The rater's first columns serve each factor first.
        Columns moments = output.SliceColumns(0, Width);
        double[] rented = ArrayPool<double>.Shared.Rent(statistics.Rows);
        Span<double> means = rented.AsSpan(0, statistics.Rows), errors = output[rater.Outputs];
        means.Fill(1);
        errors.Clear();
        int first = rater.ParentValues.Length;
        foreach (NodeMap factor in factors)
        {
            factor.Apply(statistics, parent.SliceColumns(first, factor.ParentValues.Length), moments);
            Multiply(means, errors, moments[PosteriorMoments.Mean], moments[PosteriorMoments.Variance]);
            first += factor.ParentValues.Length;
        }

        rater.Apply(statistics, parent.SliceColumns(0, rater.ParentValues.Length), output.SliceColumns(0, rater.Outputs));
        AddBias(errors, means, output[premium]);
        ArrayPool<double>.Shared.Return(rented);
    }
}
