using System.Text.Json.Nodes;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Regression;

public sealed class RegressionEstimatorTests : IDisposable
{
    private const string Trend = LineBook.Job + " --levels risk --period t";
    private const string States = "--model regression --levels state --period quarter --ratio severity --weight claims";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // From the R packages actuar 3.3.2 and, for reml, lme4 1.1.31.
    [Theory]
    [InlineData("iterative", 1e-6, 2436.75221182, 1650.53291877, 2073.29609687, 1507.07010806, 1759.40303651)]
    [InlineData("barycenter", 1e-10, 2456.51916294, 1651.00524599, 2071.25239559, 1596.98707578, 1697.87120583)]
    [InlineData("reml", 1e-4, 2463.91687587, 1605.91755166, 2067.33590049, 1453.52756193, 1719.69757636)]
    public void HachemeistersPremiumsAreThoseOfR(string estimator, double tolerance, params double[] premiums)
    {
        Rated rated = Rated.Of(_scratch, Tool.Sample("hachemeister.csv"), $"{States} --estimator {estimator}");
        Close.To(premiums, rated["premium"], tolerance);
        Assert.True((bool)rated.Parameters["converged"]!);
    }

    [Fact]
    public void HachemeistersOptimumIsSingular()
    {
        Rated rated = Rated.Of(_scratch, Tool.Sample("hachemeister.csv"), States);
        Close.To([11989.244, 2575.2608, 2575.2608, 553.15983], rated.Between[0].ToRowMajorArray(), 1e-3);
        Close.To(1, Correlation(rated.Between[0]), 1e-6);
        Close.To([1501.2961, 27.752537], [.. rated.Mean], 1e-4);
        Assert.Contains("singular", rated.Run.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void WorkersCompensationsOptimumIsSingular()
    {
        string? folder = Environment.GetEnvironmentVariable("CREDIBILITY_PUBLIC_DATA");
        Skip.If(folder is null, "CREDIBILITY_PUBLIC_DATA names no folder.");
        string input = Path.Combine(folder, "workers_comp.csv");
        Rated rated = Rated.Of(_scratch, input, "--model regression --levels CL --loss LOSS --weight PR --period YR");

        // From lme4 1.1.31.
        Close.To(7567.92498, rated.Within, 1e-4);
        Close.To([7.13772e-5, 6.64816e-7, 6.64816e-7, 6.19217e-9], rated.Between[0].ToRowMajorArray(), 1e-3);
        Close.To(1, Correlation(rated.Between[0]), 1e-6);
        Assert.True((bool)rated.Parameters["converged"]!);
    }

    [Fact]
    public void TheIterativeEstimateIsAFixedPointOverTheRisksOfFullRank()
    {
        LineRow[] book = LineBook.Draw(seed: 4, covariates: 2, groups: 10);
        Rated rated = Rated.Of(
            _scratch, LineBook.Write(_scratch, book), $"{LineBook.Job} --levels risk {LineBook.At(9, 1)} --estimator iterative");

        LineRow[][] full = [.. book.GroupBy(row => row.Risk).Where(risk => risk.Count() >= 3).Select(risk => risk.ToArray())];
        Matrix<double> between = rated.Between[0], sum = 0 * between;
        double squares = 0;
        foreach (LineRow[] risk in full)
        {
            (Matrix<double> information, Vector<double> own) = OwnFit(risk, row => row.Design);
            Matrix<double> z = between * (between + (rated.Within * information.Inverse())).Inverse();
            sum += (z * (own - rated.Mean)).OuterProduct(own - rated.Mean);
            squares += risk.Sum(row => row.Weight * Math.Pow(row.Ratio - (row.Design * own), 2));
        }

        Close.To(squares / full.Sum(risk => risk.Length - 3), rated.Within);
        Matrix<double> next = (sum + sum.Transpose()) / (2 * (full.Length - 1));
        Close.To(next.ToRowMajorArray(), between.ToRowMajorArray(), 1e-6, floor: 1);
    }

    [Fact]
    public void AnIterationThatCrawlsSaysSoEverywhere()
    {
        // The means' spread equals their error variance, so λ falls like 1/n.
        string input = _scratch.Write("edge.csv", "risk,x,w\nA,-1,1\nB,0,1\nC,1,1\n");
        Rated rated = Rated.Of(_scratch, input, $"{LineBook.Job} --levels risk --estimator iterative --within 1");

        Close.To(1 / 2000.0, rated.Between[0][0, 0]);
        Assert.Contains("NOT converged", rated.Run.Out, StringComparison.Ordinal);
        Assert.Contains("did not converge in 2000", rated.Run.Error, StringComparison.Ordinal);
        Assert.False((bool)rated.Parameters["converged"]!);
        Assert.False((bool)JsonNode.Parse(File.ReadAllText(Path.Combine(rated.Folder, "run.json")))!["converged"]!);
    }

    [Theory]
    [InlineData("reml")]
    [InlineData("iterative")]
    [InlineData("barycenter")]
    public void RisksThatDifferLessThanByChancePayThePooledLine(string estimator)
    {
        string input = _scratch.Write("alike.csv", "risk,t,x,w\nA,1,1,1\nA,2,4,1\nA,3,3,1\nB,1,2,1\nB,2,1,1\nB,3,4.5,1\n");
        Rated rated = Rated.Of(_scratch, input, $"{Trend} --estimator {estimator}");

        double pooled = (15.5 / 6) + (2 * (7.5 - 3) / 4);
        Close.To([pooled, pooled], rated["premium"]);
        Assert.Contains("no credibility", rated.Run.Error, StringComparison.Ordinal);
        Assert.True((bool)rated.Parameters["converged"]!);
    }

    [Fact]
    public void BarycenterRatesLopsidedHistoriesByTheRecursion()
    {
        LineRow[] book = LineBook.Draw(seed: 8, covariates: 1, groups: 10), rows = [.. book.Where(row => row.Weight > 0)];
        Rated rated = Rated.Of(_scratch, LineBook.Write(_scratch, book), $"{Trend} --estimator barycenter");

        double centre = rows.Sum(row => row.Weight * row.Covariates[0]) / rows.Sum(row => row.Weight);
        var fits = rows.GroupBy(row => row.Risk).ToDictionary(
            risk => risk.Key, risk => OwnFit([.. risk], row => CreateVector.DenseOfArray([1, row.Covariates[0] - centre])));
        int[] regular =
        [
            .. fits.Keys.Where(risk => rows.Count(row => row.Risk == risk) > 1)
                .Where(risk => Math.Abs(Correlation(fits[risk].Squares)) <= 0.3),
        ];
        Assert.InRange(regular.Length, 5, fits.Count - 5);
        Assert.Contains($"{fits.Count - regular.Length} of the {fits.Count} risks", rated.Run.Error, StringComparison.Ordinal);
        Assert.Contains("--estimator reml", rated.Run.Error, StringComparison.Ordinal);

        double[] premiums = rated["premium"], target = [1, 9 - centre], expected = new double[premiums.Length];
        for (int j = 0; j < 2; j++)
        {
            double[] w = [.. regular.Select(risk => fits[risk].Squares[j, j])];
            double[] m = [.. regular.Select(risk => fits[risk].Own[j])];
            double average = w.Zip(m, (a, b) => a * b).Sum() / w.Sum();
            double between = (w.Zip(m, (a, b) => a * (b - average) * (b - average)).Sum() - ((w.Length - 1) * rated.Within))
                / (w.Sum() - (w.Sum(a => a * a) / w.Sum()));
            double[] z = [.. w.Select(a => a / (a + (rated.Within / between)))];
            double mean = z.Zip(m, (a, b) => a * b).Sum() / z.Sum();
            for (int i = 0; i < regular.Length; i++)
            {
                expected[regular[i]] += target[j] * (mean + (z[i] * (m[i] - mean)));
            }
        }

        DenseOracle oracle = LineBook.Oracle(rows, rated.Within, rated.Between, rated.Mean);
        Vector<double> y = CreateVector.DenseOfArray([1.0, 9]);
        foreach (int risk in Enumerable.Range(0, premiums.Length).Except(regular))
        {
            expected[risk] = oracle.Predict(
                y * rated.Mean, 0, i => rows[i].Design * LineBook.Shared(rated.Between, rows[i], 0, risk) * y).Premium;
        }

        Close.To(expected, premiums, 1e-9, floor: 1);
    }

    [Theory]
    [InlineData("--levels group,risk", 0)]
    [InlineData("--levels group,risk", 2015)]
    [InlineData("--levels group,risk", 1e9)]
    [InlineData("--levels risk --estimator iterative", 2015)]
    [InlineData("--levels risk --estimator barycenter", 2015)]
    [InlineData("--levels risk --prior c1 --on-invalid skip", 2015)]
    public void FrozenParametersGiveTheSamePremiums(string options, double origin)
    {
        LineRow[] book = LineBook.Draw(seed: 6, covariates: 2, groups: 8, ragged: !options.Contains("barycenter"));
        string input = LineBook.Write(_scratch, book, t => LineBook.Text(t + origin));
        string job = $"{LineBook.Job} {options} --period t --covariates t,c1";
        Rated fitted = Rated.Of(_scratch, input, $"{job} --at c1=2");
        Rated frozen = Rated.Of(_scratch, input, job, "--parameters", fitted.ParametersPath);

        // The intercept at 0 carries the rounding of slope × origin.
        Close.To(fitted["premium"], frozen["premium"], 1e-10 + (1e-15 * origin), floor: 1);
        Assert.Equal(0, (int)frozen.Parameters["iterations"]!);
        Assert.DoesNotContain("was not used", frozen.Run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AnEditedBetweenMatrixOutranksItsCentredCopy()
    {
        string input = LineBook.Write(_scratch, LineBook.Draw(seed: 6, covariates: 1));
        JsonNode edited = Rated.Of(_scratch, input, Trend).Parameters;
        edited["between"] = JsonNode.Parse("[[[2, 0], [0, 0.1]]]");
        Rated frozen = Rated.Of(_scratch, input, Trend, "--parameters", _scratch.Write("edited.json", edited.ToJsonString()));
        string rest = $"--within {LineBook.Text(frozen.Within)} --mean {LineBook.Text(frozen.Mean)}";
        Rated given = Rated.Of(_scratch, input, $"{Trend} --between 2,0.1 {rest}");

        Close.To(given["premium"], frozen["premium"]);
    }

    private static double Correlation(Matrix<double> matrix) => matrix[0, 1] / Math.Sqrt(matrix[0, 0] * matrix[1, 1]);

    private static (Matrix<double> Squares, Vector<double> Own) OwnFit(LineRow[] rows, Func<LineRow, Vector<double>> design)
    {
        Matrix<double> squares =
            rows.Select(row => row.Weight * design(row).OuterProduct(design(row))).Aggregate((a, b) => a + b);
        return (squares, squares.Solve(rows.Select(row => row.Weight * row.Ratio * design(row)).Aggregate((a, b) => a + b)));
    }
}
