using Credibility.Core.Numerics;
using Credibility.Tests.Support;

namespace Credibility.Tests.Search;

public class QuasiNewtonTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1e9)]
    public void Rosenbrocks_minimum_is_found_even_where_values_cannot_resolve_it(double offset)
    {
        Minimum minimum = QuasiNewton.Minimise((point, gradient) => offset + Rosenbrock(point, gradient), [-1.2, 1]);
        Assert.True(minimum.Converged);
        Close.To([1, 1], minimum.Point, 1e-7);
        Assert.InRange(minimum.Evaluations, 1, 80);
    }

    [Fact]
    public void Running_out_of_iterations_is_reported()
    {
        Minimum minimum = QuasiNewton.Minimise(Rosenbrock, [-1.2, 1], maxIterations: 3);
        Assert.Equal((false, 3), (minimum.Converged, minimum.Iterations));
        Assert.True(minimum.Value < 24.2);
    }

    [Fact]
    public void The_search_backs_away_from_points_out_of_bounds()
    {
        Minimum minimum = QuasiNewton.Minimise(Barrier, [3]);
        Assert.True(minimum.Converged);
        Close.To(0.1, minimum.Point[0], 1e-7);
        Assert.False(QuasiNewton.Minimise(Barrier, [-1]).Converged);
    }

    private static double Barrier(ReadOnlySpan<double> point, Span<double> gradient)
    {
        gradient[0] = 10 - (1 / point[0]);
        return (10 * point[0]) - Math.Log(point[0]);
    }

    private static double Rosenbrock(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double along = 1 - point[0], across = point[1] - (point[0] * point[0]);
        gradient[0] = (-2 * along) - (400 * point[0] * across);
        gradient[1] = 200 * across;
        return (along * along) + (100 * across * across);
    }
}
