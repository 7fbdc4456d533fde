using Credibility.Core;
using Credibility.Core.Vectors;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Vectors;

public class VectorRemlTests
{
    [Theory]
    [InlineData(VectorForm.Regression, 1, new[] { 4, 30 }, 1, 1)]
    [InlineData(VectorForm.Regression, 2, new[] { 6 }, 1, 1)]
    [InlineData(VectorForm.Regression, 2, new[] { 3, 12, 200 }, 2, 1)]
    [InlineData(VectorForm.Regression, 2, new[] { 5, 60 }, 2, 1e5)]
    [InlineData(VectorForm.Regression, 3, new[] { 6, 60 }, 0, 1)]
    [InlineData(VectorForm.Regression, 4, new[] { 3, 50 }, 2, 0.1)]
    [InlineData(VectorForm.Jewell, 2, new[] { 2, 8, 50 }, 1, 1)]
    [InlineData(VectorForm.Jewell, 6, new[] { 8, 80 }, 3, 1)]
    [InlineData(VectorForm.Venter, 3, new[] { 7, 70 }, 2, 1)]
    public void The_search_ends_at_one_optimum_from_any_start_and_in_any_order(
        VectorForm form, int size, int[] counts, int rank, double spread)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            var book = new RandomVectorBook(seed, form, size, counts, rank, spread);
            VectorLikelihood likelihood = book.Likelihood();
            VectorEstimate fromTruth = VectorReml.Run(likelihood, book.Truth, Open(counts.Length));
            VectorEstimate fromZero = VectorReml.Run(book.Likelihood(reversed: true), Cold(book), Open(counts.Length));
            Assert.True(fromTruth.Converged && fromZero.Converged, $"seed {seed}");

            // At a minimum over the cone of variance matrices, the slope is semidefinite and orthogonal to the matrix.
            VectorVariances found = fromTruth.Sweep.Variances, again = fromZero.Sweep.Variances;
            VectorDeviance there = likelihood.At(found);
            Assert.InRange((there.ByWithin! * found.Within).FrobeniusNorm(), 0, 1e-3);
            Close.To(found.Within.ToRowMajorArray(), again.Within.ToRowMajorArray(), 1e-6, floor: 1, $"seed {seed}");
            for (int level = 0; level < counts.Length; level++)
            {
                Matrix<double> between = found.Between[level], slope = there.ByBetween[level];
                Assert.InRange((slope * between).FrobeniusNorm(), 0, 1e-3);
                Assert.InRange(slope.Evd().EigenValues.Min(value => value.Real) * spread, -1e-2, double.MaxValue);
                Close.To(between.ToRowMajorArray(), again.Between[level].ToRowMajorArray(), 1e-6, spread, $"seed {seed}");
            }
        }
    }

    [Fact]
    public void Groups_far_apart_cost_the_risks_variance_no_digits()
    {
        var book = new RandomVectorBook(3, VectorForm.Regression, 2, [5, 600], 2, top: 1e9);
        VectorEstimate fromTruth = VectorReml.Run(book.Likelihood(), book.Truth, Open(2));
        VectorEstimate fromZero = VectorReml.Run(book.Likelihood(reversed: true), Cold(book), Open(2));
        double[] found = fromTruth.Sweep.Variances.Between[1].ToRowMajorArray();
        Assert.True(fromTruth.Converged && fromZero.Converged);
        Close.To(found, fromZero.Sweep.Variances.Between[1].ToRowMajorArray(), 1e-6, floor: 1);
        Close.To(book.Truth.Between[1].Trace(), found[0] + found[3], 0.2);
    }

    [Fact]
    public void A_singular_matrix_a_million_times_the_noise_is_found_to_full_precision()
    {
        var book = new RandomVectorBook(2, VectorForm.Jewell, 3, [5, 60], 1, spread: 1e6);
        VectorEstimate fromTruth = VectorReml.Run(book.Likelihood(), book.Truth, Open(2));
        VectorEstimate fromZero = VectorReml.Run(book.Likelihood(reversed: true), Cold(book), Open(2));
        Assert.True(fromTruth.Converged && fromZero.Converged);
        foreach ((Matrix<double> found, Matrix<double> again) in
            fromTruth.Sweep.Variances.Between.Zip(fromZero.Sweep.Variances.Between))
        {
            Assert.InRange((found - again).FrobeniusNorm() / found.FrobeniusNorm(), 0, 1e-6);
        }
    }

    [Fact]
    public void With_fewer_groups_than_entries_the_optimum_is_exactly_singular()
    {
        var book = new RandomVectorBook(1, VectorForm.Jewell, 3, [2, 40], 3);
        VectorEstimate estimate = VectorReml.Run(book.Likelihood(), book.Truth, Open(2));
        Vector<double> values = estimate.Sweep.Variances.Between[0].Svd().S;
        Assert.True(estimate.Converged);
        Assert.InRange(values[1] / values[0], 0, 1e-14);
    }

    [Fact]
    public void A_singular_optimum_turned_ever_so_slightly_is_seen_to_be_askew()
    {
        var book = new RandomVectorBook(1, VectorForm.Jewell, 3, [2, 40], 3);
        VectorLikelihood likelihood = book.Likelihood();
        VectorVariances found = VectorReml.Run(likelihood, book.Truth, Open(2)).Sweep.Variances;
        Matrix<double> turn = Symmetric.Identity(3);
        (turn[0, 1], turn[1, 0]) = (1e-4, -1e-4);
        VectorVariances turned = found with { Between = [Symmetric.Sandwich(turn, found.Between[0]), found.Between[1]] };

        Assert.False(new LevelSpectrum(likelihood.At(found), 0).IsAskew);
        Assert.True(new LevelSpectrum(likelihood.At(turned), 0).IsAskew);
    }

    [Fact]
    public void Given_parameters_stay_and_the_rest_minimise_the_dense_deviance()
    {
        var book = new RandomVectorBook(2, VectorForm.Regression, 2, [3, 20], 2);
        var prior = new VectorPrior(book.Draw(2));
        RemlLevels levels = Open(2) with { AreEstimated = [false, true] };
        VectorLikelihood likelihood = book.Likelihood(prior) with { Residuals = null };
        VectorVariances found = VectorReml.Run(likelihood, book.Truth, levels).Sweep.Variances;
        Assert.Equal((book.Truth.Within, book.Truth.Between[0]), (found.Within, found.Between[0]));

        double least = book.Oracle(found, prior).Deviance;
        for (int trial = 0; trial < 10; trial++)
        {
            Matrix<double> nudge = Symmetric.Identity(2) + (1e-3 * book.Draw(2).OuterProduct(book.Draw(2)));
            VectorVariances nearby = found with { Between = [found.Between[0], nudge * found.Between[1] * nudge.Transpose()] };
            Assert.True(book.Oracle(nearby, prior).Deviance > least);
        }
    }

    [Theory]
    [InlineData(new[] { 1, 20 }, 0, "Only one 'level0' has observations")]
    [InlineData(new[] { 20, 20 }, 1, "No 'level0' has more than one observed 'level1'")]
    public void A_level_of_only_children_gets_no_variance_and_a_warning(int[] counts, int level, string warning)
    {
        var book = new RandomVectorBook(3, VectorForm.Regression, 2, counts, 2);
        VectorEstimate estimate = VectorReml.Run(book.Likelihood(), book.Truth, Open(2));
        Assert.True(estimate.Converged);
        Assert.Equal(0, estimate.Sweep.Variances.Between[level].FrobeniusNorm());
        Assert.StartsWith(warning, Assert.Single(estimate.Warnings).Message);
    }

    [Fact]
    public void A_single_risk_needs_given_parameters()
    {
        var book = new RandomVectorBook(4, VectorForm.Jewell, 2, [1], 2);
        CredibilityException error =
            Assert.Throws<CredibilityException>(() => VectorReml.Run(book.Likelihood(), book.Truth, Open(1)));
        Assert.Contains("--between", error.Message);
    }

    private static VectorVariances Cold(RandomVectorBook book) =>
        new(book.Truth.Within * 2, [.. book.Parents.Select(_ => Symmetric.Zero(book.Size))]);

    private static RemlLevels Open(int depth) =>
        new([.. Enumerable.Range(0, depth).Select(level => $"level{level}")], [.. Enumerable.Repeat(true, depth)], new());
}
