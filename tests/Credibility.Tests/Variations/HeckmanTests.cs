using Credibility.Tests.Hierarchical;
using Credibility.Tests.Pipeline;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Variations;

/// <summary>A sum of squares x'Ax has the mean tr(A Var x), so the estimate that equates the two is unbiased.</summary>
public sealed class HeckmanTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "")]
    [InlineData(4, "")]
    [InlineData(3, "--within 3 --between estimate,0.4,0.7")]
    [InlineData(3, "--between-per-group --max-k 9")]
    [InlineData(2, "--within-per-risk")]
    [InlineData(2, "--variance-floor 0.2")]
    public void Each_sum_of_squares_equals_its_exact_expectation(int depth, string options)
    {
        // Each level varies more than the one below, so that no estimate is floored.
        double Effect(int node, int level) => Math.Pow(3, depth - 1 - level) * Math.Sin(node * 2.0);
        TreeBook book = TreeBook.Ragged(40 + depth, depth, top: 7).With(
            row => row with { Ratio = row.Ratio + row.Path[..^1].Select(Effect).Sum() });
        VariedRun run = _scratch.Rate(book, $"--estimator heckman {options}");
        TreeRow[] rows = book.Rows;
        double floor = (double?)run.Parameters["variance_floor"] ?? 0;
        double Between(TreeRow row, int level) =>
            level == depth - 1 ? run.Risks[row.Path[^1]].GetValueOrDefault("between", run.Between[^1]) : run.Between[level];
        double Error(TreeRow row) => floor + (run.Risks[row.Path[^1]].GetValueOrDefault("within", run["within"]) / row.Weight);
        Matrix<double> variance = Matrix<double>.Build.Dense(rows.Length, rows.Length, (i, j) => (i == j ? Error(rows[i]) : 0)
            + Enumerable.Range(0, depth).Where(level => rows[i].Path[level] == rows[j].Path[level])
                .Sum(level => Between(rows[i], level)));

        // Turns the rows into their node's mean: a risk's as it is rated, and above that by exposure.
        Matrix<double> Averaging(int keys, Func<TreeRow, double> weight) => Matrix<double>.Build.Dense(
            rows.Length,
            rows.Length,
            (i, j) => rows[i].Path.Take(keys).SequenceEqual(rows[j].Path.Take(keys)) ? weight(rows[j]) : 0).NormalizeRows(1);
        Matrix<double> ofRisks = Averaging(depth, row => 1 / Error(row));
        Matrix<double> weights = Matrix<double>.Build.DenseOfDiagonalArray([.. rows.Select(row => row.Weight)]);
        Vector<double> x = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Ratio));
        int estimated = options switch
        {
            "" => depth,
            _ when options.Contains("estimate,", StringComparison.Ordinal) => 1,
            _ => depth - 1,
        };
        for (int level = 0; level < estimated; level++)
        {
            Matrix<double> gaps = (Averaging(level + 1, row => row.Weight) - Averaging(level, row => row.Weight)) * ofRisks;
            Matrix<double> form = gaps.TransposeThisAndMultiply(weights * gaps);
            Assert.True(run.Between[level] > 0);
            Close.To(x * (form * x), form.PointwiseMultiply(variance).RowSums().Sum(), 1e-9);
        }
    }

    [Fact]
    public void A_point_of_a_distribution_gets_the_variances_of_its_indicator()
    {
        TreeBook book = TreeBook.Ragged(42, 2, top: 7).With(row => row with
        {
            Weight = 1,
            Ratio = Math.Sin(row.Ratio * 100) + Math.Sin(row.Path[0] * 2.0) > 0 ? 1 : 0,
        });
        double expected = _scratch.Rate(book, "--estimator heckman").Between[0];
        string rows = string.Concat(book.Rows.Select(row => $"{row.Path[0]},{row.Path[1]},{(int)row.Ratio}\n"));
        Tool.Run(
        [
            "rate", _scratch.Write("claims.csv", "group,risk,x\n" + rows), "--out", _scratch["cdf"],
            .. "--model distribution --levels group,risk --ratio x --grid 0.5 --estimator heckman".Split(' '),
        ]).Succeeded();
        Close.To(expected, (double)Books.Json(_scratch["cdf"], "parameters.json")["indicators"]![0]!["between"]![0]!);
        Assert.NotEqual(expected, _scratch.Rate(book, "").Between[0], precision: 6);
    }

    [Fact]
    public void A_negative_estimate_is_floored_and_reported()
    {
        TreeBook book = VariedBook.Draw(1, [1, 1, 1], risksPerGroup: 4, rows: 3, floor: 0, within: 1);
        VariedRun run = _scratch.Rate(book, "--estimator heckman --between estimate,500");
        Assert.Equal(0, run.Between[0]);
        Assert.Contains("[between-zero]", run.Tool.Error, StringComparison.Ordinal);
    }
}
