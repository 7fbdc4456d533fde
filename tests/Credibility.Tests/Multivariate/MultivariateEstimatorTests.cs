using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Multivariate;

public sealed class MultivariateEstimatorTests : IDisposable
{
    private static readonly string[] s_pair = ["--model", "multivariate", "--levels", "risk", "--ratio", "a,b"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Ohlsson_equals_its_definition_in_sql(bool sharesWeight)
    {
        MeasureBook book = MeasureBook.Draw(1, 3, sharesWeight, groups: 1, risks: 300);
        string input = Duck.Quote(_scratch.Write("book.csv", book.ToCsv()));

        Variances fitted = Rated.Of(_scratch, book).Variances;

        foreach ((int j, int k, double between) in fitted.Between[0].EnumerateIndexed())
        {
            object?[] expected = Duck.Query($"""
                with risks as (
                    select risk, count(*) filter (w{j} > 0) n, sqrt(sum(w{j}) * sum(w{k})) u,
                        sum(w{j} * x{j}) / sum(w{j}) a, sum(w{k} * x{k}) / sum(w{k}) b
                    from {input} group by risk having u > 0),
                within as (
                    select {(sharesWeight || j == k ? 1 : 0)} * sum(w{j} * (x{j} - a) * (x{k} - b))
                        / (select sum(n - 1) from risks) s
                    from {input} join risks using (risk)),
                centre as (select sum(u * a) / sum(u) ca, sum(u * b) / sum(u) cb from risks)
                select s, (sum(u * (a - ca) * (b - cb)) - (count(*) - 1) * s) / (sum(u) - sum(u * u) / sum(u))
                from risks, centre, within group by s
                """)[0];
            Close.To((double)expected[0]!, fitted.Within[j, k]);
            Close.To((double)expected[1]!, between);
        }
    }

    [Fact]
    public void A_correlation_beyond_one_is_clipped_and_the_variances_stay()
    {
        // The means are (0, 0), (2, 4) and (4, 8) on a weight of 2, so Λ is their covariance less S/2: 3, 8 and 14.
        Rated rated = Rated.Of(_scratch, "risk,a,b\n1,0,0\n1,0,0\n2,2,4\n2,2,4\n3,4,8\n3,4,8\n", [.. s_pair, "--within", "2,4"]);

        Close.To([3, Math.Sqrt(42), Math.Sqrt(42), 14], rated.Variances.Between[0].ToRowMajorArray());
        Assert.Contains("clipped", rated.Run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_negative_variance_zeroes_its_row_and_column()
    {
        Rated rated = Rated.Of(_scratch, "risk,a,b\n1,0,0\n1,0,0\n2,2,4\n2,2,4\n3,4,8\n3,4,8\n", [.. s_pair, "--within", "10,4"]);

        Close.To([0, 0, 0, 14], rated.Variances.Between[0].ToRowMajorArray());
        Close.To([2, 2, 2], rated.Column("premium_a"));
        Close.To([0.5, 4, 7.5], rated.Column("premium_b"));
        Assert.Contains("'a' was estimated at -1 ", rated.Run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_risk_with_nearly_all_the_weight_costs_no_digits()
    {
        // For two risks the estimate is (m₁ − m₂)²/2 − S (1/W₁ + 1/W₂)/2.
        Rated rated = Rated.Of(
            _scratch, "risk,w,a\n1,1e15,1\n2,0.3,5\n", [.. s_pair[..^1], "a", "--weight", "w", "--within", "0.6"]);

        Close.To(7, rated.Variances.Between[0][0, 0]);
    }

    [Theory]
    [InlineData(2, true, 1, "")]
    [InlineData(3, false, 1, "")]
    [InlineData(4, true, 8, "")]
    [InlineData(5, false, 8, "")]
    [InlineData(6, true, 8, "mean")]
    [InlineData(7, true, 8, "within")]
    [InlineData(8, false, 8, "groups")]
    [InlineData(9, true, 8, "between")]
    public void No_step_from_reml_raises_the_dense_likelihood(int seed, bool sharesWeight, int groups, string given)
    {
        MeasureBook book = MeasureBook.Draw(seed, 2, sharesWeight, groups, risks: 30);
        double[]? mean = given == "mean" ? [4.5, 5.5] : null;
        string[] options = given switch
        {
            "mean" => ["--mean", "4.5,5.5"],
            "within" => book.TrueVariances[..2],
            "groups" => ["--between", $"{MeasureBook.List(book.Truth.Between[0])},estimate"],
            "between" => book.TrueVariances[2..],
            _ => [],
        };

        Rated rated = Rated.Of(_scratch, book, [.. options, "--estimator", "reml"]);

        Assert.True((bool)rated.Parameters["converged"]!);
        Matrix<double>[] fitted = [rated.Variances.Within, .. rated.Variances.Between];
        Matrix<double>[] truth = [book.Truth.Within, .. book.Truth.Between];
        double Deviance(Matrix<double>[] matrices) => book.Oracle(new(matrices[0], matrices[1..]), mean).Deviance;
        double least = Deviance(fitted);
        for (int which = 0; which < fitted.Length; which++)
        {
            if ((given, which) is ("within", 0) or ("groups", 1) or ("between", > 0))
            {
                Close.To(truth[which].ToRowMajorArray(), fitted[which].ToRowMajorArray(), 1e-14);
                continue;
            }

            foreach (Matrix<double> step in Steps(fitted[which], diagonal: which == 0 && !sharesWeight))
            {
                Assert.True(Deviance([.. fitted[..which], step, .. fitted[(which + 1)..]]) > least - 1e-9, $"matrix {which}");
            }
        }
    }

    /// <summary>Variance matrices all round this one, of its rank and of a higher.</summary>
    private static IEnumerable<Matrix<double>> Steps(Matrix<double> matrix, bool diagonal)
    {
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(2);
        yield return matrix + (identity * 1e-3);
        foreach ((int j, int k, _) in matrix.EnumerateIndexed().Where(entry => !diagonal || entry.Item1 == entry.Item2))
        {
            foreach (double size in (double[])[-1e-3, 1e-3])
            {
                Matrix<double> change = identity.Clone();
                change[j, k] += size;
                yield return change * matrix * change.Transpose();
            }
        }
    }
}
