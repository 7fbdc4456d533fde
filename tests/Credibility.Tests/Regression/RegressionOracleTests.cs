using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Regression;

public sealed class RegressionOracleTests : IDisposable
{
    private const string TwoLevels = LineBook.Job + " --levels group,risk";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void ARiskWithOneRowKeepsItsDigitsWhenThereIsAlmostNoNoise()
    {
        string input = _scratch.Write("quiet.csv", "risk,t,x,w\nA,0,1,1\nA,1,2,1\nA,2,3,1\nB,3,7,1\n");
        Rated rated = Rated.Of(
            _scratch, input, $"{LineBook.Job} --levels risk --covariates t --at t=5 --mean 0,0 --within 1e-11 --between 1,1");

        // A's line is its own. B's one row has variance 1 + 3², and covariance 1 + 3·5 with the premium.
        Close.To([6, 7 * 16 / 10.0], rated["premium"]);
    }

    [Theory]
    [InlineData(1, 2, false)]
    [InlineData(1, 1, true)]
    [InlineData(2, 3, true)]
    [InlineData(3, 2, false)]
    [InlineData(5, 6, false)]
    [InlineData(15, 9, false)]
    public void PremiumsAndErrorsOfRisksAndGroupsAreTheOracles(int covariates, int rank, bool givesMean)
    {
        var random = new Random(covariates + rank);
        LineRow[] book = LineBook.Draw(seed: rank, covariates), rows = [.. book.Where(row => row.Weight > 0)];
        Matrix<double>[] between = [Variance(), Variance()];
        Vector<double>? mean = givesMean ? CreateVector.Dense(covariates + 1, _ => 1 + random.NextDouble()) : null;
        double[] point = [.. Enumerable.Range(0, covariates).Select(j => j == 0 ? 9 : random.NextDouble())];
        Rated rated = Rated.Of(
            _scratch,
            LineBook.Write(_scratch, book),
            $"{TwoLevels} {LineBook.At(point)} --within 1.3 --matrices {(mean is null ? "" : "--mean " + LineBook.Text(mean))} "
            + $"--between {LineBook.Text(between.SelectMany(matrix => matrix.ToRowMajorArray()))}");

        DenseOracle oracle = LineBook.Oracle(rows, 1.3, between, mean);
        (int, int)[] risks = [.. book.Select(row => (row.Group, row.Risk)).Distinct()];
        (int, int)[] groups = [.. book.Select(row => (row.Group, -1)).Distinct()];
        foreach ((string table, (int, int)[] nodes) in new[] { ("premiums", risks), ("groups", groups) })
        {
            Check(table, nodes, "premium", "mse", [1, .. point]);
            Check(table, nodes, "coef_intercept", "mse_intercept_intercept", [1, .. new double[covariates]]);
            Check(table, nodes, "coef_t", "mse_t_t", [0, 1, .. new double[covariates - 1]]);
        }

        Close.To([.. risks.Select(node => (double)rows.Count(row => row.Risk == node.Item2))], rated["observations"]);
        Close.To([.. rows.GroupBy(row => row.Group).Select(group => group.Sum(row => row.Weight))], rated["weight", "groups"]);

        Matrix<double> Variance()
        {
            Matrix<double> root = CreateMatrix.Dense(covariates + 1, rank, (_, _) => random.NextDouble() - 0.5);
            return root.TransposeAndMultiply(root);
        }

        void Check(string table, (int Group, int Risk)[] nodes, string premium, string mse, double[] target)
        {
            Vector<double> y = CreateVector.DenseOfArray(target);
            (double Premium, double Mse)[] expected =
            [
                .. nodes.Select(node => oracle.Predict(
                    mean is null ? 0 : y * mean,
                    y * (node.Risk < 0 ? between[0] : between[0] + between[1]) * y,
                    i => rows[i].Design * LineBook.Shared(between, rows[i], node.Group, node.Risk) * y,
                    target)),
            ];
            Close.To([.. expected.Select(node => node.Premium)], rated[premium, table], 1e-9, floor: 1, premium);
            Close.To([.. expected.Select(node => node.Mse)], rated[mse, table], 1e-9, what: mse);
        }
    }

    [Fact]
    public void TheCredibilityMatrixIsHachemeistersInTheUsersUnits()
    {
        LineRow[] rows = LineBook.Draw(seed: 3, covariates: 1, ragged: false);
        Matrix<double> between = CreateMatrix.DenseOfRowArrays<double>([4, -0.3], [-0.3, 0.25]);
        Rated rated = Rated.Of(
            _scratch,
            LineBook.Write(_scratch, rows),
            $"{LineBook.Job} --levels risk --period t --within 2 --between 4,-0.3,-0.3,0.25 --matrices");

        Matrix<double>[] factors =
        [
            .. rows.GroupBy(row => row.Risk)
                .Select(risk => risk.Select(row => row.Weight * row.Design.OuterProduct(row.Design)).Aggregate((a, b) => a + b))
                .Select(squares => between * (between + (2 * squares.Inverse())).Inverse()),
        ];
        string[] names = ["intercept", "t"];
        foreach ((int j, int k, _) in between.EnumerateIndexed())
        {
            Close.To([.. factors.Select(z => z[j, k])], rated[$"z_{names[j]}_{names[k]}"], 1e-9, floor: 1);
        }
    }

    [Theory]
    [InlineData("group,risk", "")]
    [InlineData("risk", "")]
    [InlineData("group,risk", "--within 1.5")]
    [InlineData("group,risk", "--between 3,0.2,estimate")]
    [InlineData("risk", "--mean 2,2")]
    public void RemlFindsTheMaximumOfTheDenseLikelihood(string levels, string given)
    {
        LineRow[] book = LineBook.Draw(seed: 11, covariates: 1, groups: 5, risks: 4);
        LineRow[] rows = [.. book.Where(row => row.Weight > 0)];
        Rated rated = Rated.Of(_scratch, LineBook.Write(_scratch, book), $"{LineBook.Job} --levels {levels} --period t {given}");
        Assert.True((bool)rated.Parameters["converged"]!);
        Vector<double>? mean = given.StartsWith("--mean", StringComparison.Ordinal) ? CreateVector.Dense(2, 2.0) : null;
        bool givesWithin = given.StartsWith("--within", StringComparison.Ordinal);
        int firstFree = given.StartsWith("--between", StringComparison.Ordinal) ? 1 : 0;
        double best = LineBook.Oracle(rows, rated.Within, rated.Between, mean).Deviance;

        var random = new Random(5);
        for (int trial = 0; trial < 12; trial++)
        {
            Matrix<double>[] moved = [.. rated.Between.Select((matrix, level) => level < firstFree ? matrix : Nudge(matrix))];
            double within = givesWithin ? 1.5 : rated.Within * (1 + Step());
            Assert.True(LineBook.Oracle(rows, within, moved, mean).Deviance > best);
        }

        double Step() => 0.01 * (random.NextDouble() - 0.5);

        Matrix<double> Nudge(Matrix<double> matrix)
        {
            Matrix<double> map = CreateMatrix.Dense(2, 2, (j, k) => (j == k ? 1 : 0) + Step());
            return map * matrix * map.Transpose();
        }
    }

    [Theory]
    [InlineData("--levels group,risk --estimator reml", 1e-5)]
    [InlineData("--levels risk --estimator iterative", 1e-6)]
    [InlineData("--levels group,risk --within 2 --between 0.5,3", 1e-10)]
    [InlineData("--levels group,risk --within 2 --between 0.5,3 --mean 1 --prior w --power 1.5", 1e-10)]
    public void AnInterceptAloneIsTheHierarchicalModel(string options, double tolerance)
    {
        string input = LineBook.Write(_scratch, [.. LineBook.Draw(seed: 2, covariates: 0).Where(row => row.Weight > 0)]);
        Rated expected = Rated.Of(_scratch, input, $"--ratio x --weight w {options}");
        Rated actual = Rated.Of(_scratch, input, $"{LineBook.Job} {options} --matrices");

        Close.To(expected["premium"], actual["premium"], tolerance, floor: 1);
        Close.To(expected["mse"], actual["mse"], tolerance);
        Close.To(expected["z"], actual["z_intercept_intercept"], tolerance);
        Close.To(expected["weight"], actual["weight"]);
    }
}
