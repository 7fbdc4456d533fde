using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Models.Crossed;
using Credibility.Models.Crossed.Exact;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Crossed.Exact;

public class ExactSolutionTests
{
    [Theory]
    [InlineData(new[] { 7, 5 }, new[] { 0.8, 1.7 }, 0)]
    [InlineData(new[] { 4, 9 }, new[] { 0.8, 1.7 }, 0.4)]
    [InlineData(new[] { 7, 5 }, new[] { 0, 1.7 }, 0.4)]
    [InlineData(new[] { 7, 5 }, new[] { 0.8, 0 }, 0)]
    [InlineData(new[] { 7, 5 }, new[] { 0.0, 0 }, 0)]
    [InlineData(new[] { 7, 5 }, new[] { 3e3, 1e3 }, 0)]
    [InlineData(new[] { 4, 6, 5 }, new[] { 0.8, 0.3, 2 }, 0)]
    [InlineData(new[] { 3, 4, 3, 5 }, new[] { 0.8, 0, 2, 0.5 }, 0.2)]
    public void Levels_and_cells_seen_or_not_are_rated_as_by_the_oracle(int[] levels, double[] between, double interaction) =>
        Compare(new RaggedBook(1, levels), new Variances(1.3, between, interaction));

    [Fact]
    public void A_book_wider_than_a_tile_is_rated_as_by_the_oracle() =>
        Compare(new RaggedBook(2, [19, 18], maxRows: 1), new Variances(1.3, [0.8, 1.7], 0.1));

    [Fact]
    public void More_crowded_levels_than_a_panel_holds_get_the_closed_form_of_a_balanced_table()
    {
        const int Rows = 300, Columns = 20;
        int[] all = [.. Enumerable.Range(0, Rows * Columns)];
        double[] means = Array.ConvertAll(all, cell => Math.Sin(cell) + (cell % Columns));
        Cells cells = CrossedRows.Cells(
            [Rows, Columns], [Array.ConvertAll(all, cell => cell / Columns), Array.ConvertAll(all, cell => cell % Columns)],
            Array.ConvertAll(all, _ => 1.0), means, Array.ConvertAll(all, _ => 1), 0);
        ExactSolution solution = ExactSolution.Solve(cells, new Variances(50, [2, 3]), null);
        double ofRow = Columns / (Columns + (50.0 / 2)), ofColumn = Rows / (Rows + (50.0 / 3));
        Close.To(ofColumn * (means.Where((_, cell) => cell % Columns == 3).Average() - means.Average()), solution.Effects[1][3]);

        // The row's and the column's departures from their factors' averages, and the overall mean, err independently.
        double mse = (2 * (1 - ofRow) * (Rows - 1) / Rows) + (3 * (1 - ofColumn) * (Columns - 1) / Columns) + (50.0 / all.Length);
        Close.To(mse, solution.Complements.Of([290, 3]).Mse);
    }

    [Fact]
    public void The_interaction_may_differ_by_level() => Compare(
        new RaggedBook(3, [4, 5]),
        new Variances(1.3, [0.8, 1.7]) { InteractionByLevel = [[0, 1, 2, 3], [0.5, 0, 0.1, 4, 1]] });

    [Fact]
    public void No_variance_within_cells_needs_an_interaction()
    {
        var book = new RaggedBook(4, [6, 5], maxRows: 1);
        Compare(book, new Variances(0, [0.8, 1.7], 0.3));
        foreach (double within in new[] { 0, 1e-14 })
        {
            var refusal = Assert.Throws<CredibilityException>(
                () => ExactSolution.Solve(book.Cells, new Variances(within, [0.8, 1.7]), null));
            Assert.Equal(Failure.Model, refusal.Failure);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(101)]
    public void The_blocked_factorisation_agrees_with_MathNet_and_has_the_same_bits_at_any_width(int size)
    {
        Matrix<double> root = Matrix<double>.Build.Random(size, size, 5), square = root.TransposeThisAndMultiply(root);
        Matrix<double> whole = square + Matrix<double>.Build.DenseIdentity(size);
        double[]? first = null;
        Widths.ForEach(() =>
        {
            var cholesky = new BlockedCholesky(size);
            Assert.True(cholesky.TryFactorise(square.ToRowMajorArray(), [.. Enumerable.Repeat(1.0, size)]));
            Close.To(whole.Cholesky().DeterminantLn, cholesky.LogDeterminant);
            double[] inverse = new double[size * size], solved = root.Row(0).ToArray();
            cholesky.Invert(inverse);
            cholesky.Solve(solved);
            Close.To(whole.Inverse().ToRowMajorArray(), inverse, floor: 0.01);
            Close.To(whole.Solve(root.Row(0)).ToArray(), solved, floor: 0.01);
            Assert.Equal(first ??= inverse, inverse);
        });
    }

    [Fact]
    public void MathNets_provider_gives_the_same_solutions_and_refusals()
    {
        Assert.IsType<BlockedCholesky>(DenseCholesky.Create(3));
        AlgebraProvider.Forced = true;
        try
        {
            Assert.IsType<ProviderCholesky>(DenseCholesky.Create(3));
            Compare(new RaggedBook(4, [6, 5], maxRows: 1), new Variances(1.3, [0.8, 1.7], 0.2));

            DenseCholesky cholesky = DenseCholesky.Create(2);
            Assert.True(cholesky.TryFactorise([3, 2, 2, 4], [1, 1]));
            Close.To(Math.Log(16), cholesky.LogDeterminant);
            Assert.False(cholesky.TryFactorise([1, 2, 2, 1], [0, 0]));
            Assert.False(cholesky.TryFactorise([1, 1, 1, 1], [0, 1e-13]));
            Assert.False(cholesky.TryFactorise([1, double.NaN, double.NaN, 1], [0, 0]));
        }
        finally
        {
            AlgebraProvider.Forced = false;
        }
    }

    private static void Compare(RaggedBook book, Variances variances)
    {
        foreach (double? mean in new double?[] { null, 9 })
        {
            DenseOracle oracle = book.Oracle(variances, mean);
            ExactSolution solution = ExactSolution.Solve(book.Cells, variances, mean);
            void Check(int[] levels, (double Premium, double Mse) actual)
            {
                (double premium, double mse) = book.Predict(oracle, variances, mean, levels);
                Close.To([premium, mse], [actual.Premium, actual.Mse], 1e-9, floor: 0.1, string.Join(" × ", levels));
            }

            Array.ForEach(book.Combinations, levels => Check(levels, solution.Complements.Of(levels)));
            foreach ((int factor, double[] effects) in solution.Effects.Index())
            {
                for (int level = 0; level < effects.Length; level++)
                {
                    int[] alone = [.. variances.Between.Select((_, other) => other == factor ? level : -1)];
                    Check(alone, (solution.Mean + effects[level], solution.LevelMse[factor][level]));
                }
            }
        }
    }
}
