using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Crossed;

public sealed class CrossedEstimatorTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>
    /// A sum of squares x′Ax expects the sum of each variance times trace(A V), V being its pattern over the rows.
    /// </summary>
    [Theory]
    [InlineData(2, "")]
    [InlineData(2, "--interaction")]
    [InlineData(2, "--multiplicative")]
    [InlineData(3, "")]
    public void Moments_make_the_sums_of_squares_equal_their_expectations(int factors, string options)
    {
        CrossedRow[] rows = CrossedRows.Draw(6, 150, new[] { 6, 9, 5 }[..factors]);
        CrossedRows.Run(_scratch, rows, options).Succeeded();
        double[] between = CrossedRows.Between(_scratch);
        double within = (double)CrossedRows.Parameters(_scratch)["within"]!;
        double mean = rows.Sum(row => row.Weight * row.Ratio) / rows.Sum(row => row.Weight);
        double interaction =
            options switch { "" => 0, "--interaction" => between[2], _ => between[0] * between[1] / mean / mean };
        int[] all = [.. Enumerable.Range(0, factors)];
        Matrix<double> Same(params int[] by) => Matrix<double>.Build.Dense(
            rows.Length, rows.Length, (i, j) => by.All(factor => rows[i].Levels[factor] == rows[j].Levels[factor]) ? 1 : 0);
        Matrix<double> weights = Matrix<double>.Build.DenseOfDiagonalArray([.. rows.Select(row => row.Weight)]);
        Matrix<double> Means(params int[] by) => weights * (Same(by) * weights).NormalizeRows(1);
        Matrix<double> variance = all.Aggregate(
            (within * weights.Inverse()) + (interaction * Same(all)), (sum, factor) => sum + (between[factor] * Same(factor)));
        Matrix<double>[] forms =
        [
            weights - Means(all),
            .. all.Select(factor => factors == 2 ? Means(all) - Means(factor) : Means(factor) - Means()),
            .. options == "--interaction" ? [Means(all) - Means()] : Array.Empty<Matrix<double>>(),
        ];
        Vector<double> ratios = Vector<double>.Build.Dense([.. rows.Select(row => row.Ratio)]);
        Assert.All(forms, form => Close.To(ratios * form * ratios, (form * variance).Trace()));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void One_row_a_cell_takes_the_residuals_of_a_disconnected_design(int factors)
    {
        int[] counts = new[] { 5, 7, 3 }[..factors];
        CrossedRow[] rows =
        [
            .. CrossedRows.Draw(7, 40, counts)
                .Concat(CrossedRows.Draw(8, 40, counts).Select(row => row with { Levels = [.. row.Levels.Select(l => l + 10)] }))
                .DistinctBy(row => string.Join(',', row.Levels)),
        ];
        CrossedRows.Run(_scratch, rows).Succeeded();
        var design = Matrix<double>.Build.Dense(
            rows.Length, 20 * factors, (i, j) => rows[i].Levels[j / 20] == j % 20 ? Math.Sqrt(rows[i].Weight) : 0).Svd();
        int rank = design.S.Count(value => value > 1e-8);
        Vector<double> ratios = Vector<double>.Build.Dense([.. rows.Select(row => Math.Sqrt(row.Weight) * row.Ratio)]);
        Vector<double> residuals = (ratios * design.U).SubVector(rank, rows.Length - rank);
        Close.To(residuals * residuals / residuals.Count, (double)CrossedRows.Parameters(_scratch)["within"]!);
    }

    [Fact]
    public void A_given_variance_stays_while_the_rest_are_estimated()
    {
        CrossedRow[] rows = CrossedRows.Draw(9, 200, 6, 9);
        CrossedRows.Run(_scratch, rows, "--interaction").Succeeded();
        double[] free = CrossedRows.Between(_scratch);
        CrossedRows.Run(_scratch, rows, "--interaction --between 5,estimate,estimate").Succeeded();
        Close.To([5, free[1], free[2]], CrossedRows.Between(_scratch));
    }

    [Fact]
    public void A_nested_factor_is_named_and_leaves_no_interaction()
    {
        CrossedRow[] rows = [.. CrossedRows.Draw(10, 200, 4, 5).Select(
            row => row with { Levels = [row.Levels[0], (10 * row.Levels[0]) + row.Levels[1]] })];
        string warnings = CrossedRows.Run(_scratch, rows, "--interaction").Succeeded().Error;
        Assert.Contains("'b' is nested in 'a'", warnings, StringComparison.Ordinal);
        Assert.Equal(0, CrossedRows.Between(_scratch)[2]);
    }

    [Fact]
    public void A_negative_estimate_is_floored_and_reported()
    {
        string warnings = CrossedRows.Run(_scratch, CrossedRows.Draw(11, 100, 4, 5), "--within 1000").Succeeded().Error;
        Assert.Contains("The variance of 'a' was estimated at -", warnings, StringComparison.Ordinal);
        Assert.Equal([0.0, 0], CrossedRows.Between(_scratch));
    }

    [Theory]
    [InlineData("moments")]
    [InlineData("reml")]
    public void A_constant_book_pays_its_constant(string estimator)
    {
        CrossedRow[] rows = [.. CrossedRows.Draw(12, 50, 4, 5).Select(row => row with { Ratio = 0.3 })];
        CrossedRows.Run(_scratch, rows, $"--estimator {estimator}").Succeeded();
        Assert.All(CrossedRows.Read(_scratch, "premiums", 2, "premium, mse"), row => Assert.Equal([0.3, 0], row.Values));
    }

    [Theory]
    [InlineData("--interaction", 4, "No cell has two observations")]
    [InlineData("--within 0 --between 1,1", 4, "within variance is 0")]
    [InlineData("--between 1,2,3", 2, "Add --interaction")]
    [InlineData("--interaction-by a", 2, "--estimator reml")]
    [InlineData("--interaction-by x --estimator reml", 2, "not among the factors")]
    [InlineData("--multiplicative --within 1 --mean 0", 4, "mean other than 0")]
    public void Refusals_name_their_cure(string options, int exitCode, string phrase) => CrossedRows.Run(
        _scratch, [.. CrossedRows.Draw(13, 50, 4, 5).DistinctBy(row => (row.Levels[0], row.Levels[1]))], options)
        .Failed(exitCode, phrase);
}
