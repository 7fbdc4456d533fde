using System.Text;
using Credibility.Tests.Support;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static Credibility.Tests.Vectors.LinearBook;

namespace Credibility.Tests.Vectors;

/// <summary><c>--mean-variance</c> in the regression, multivariate and crossed models.</summary>
public sealed class UniversalPriorTests : IDisposable
{
    private const string Regression = "--model regression --ratio x --weight w --period year --at year=5 --levels";
    private const string Multivariate = "--model multivariate --ratio x,y --weight w --levels";
    private const string Crossed = "--model crossed --ratio x --weight w --levels region,kind";

    private readonly Scratch _scratch = new();
    private readonly List<(string Region, string Kind, int Year, double Weight, double X, double Y)> _rows = [];

    public UniversalPriorTests()
    {
        var random = new Random(5);
        var text = new StringBuilder("region,kind,risk,year,w,x,y\n");
        double[] effects = [.. Normal.Samples(random, 0, 1).Take(12)];
        for (int risk = 0; risk < 14; risk++)
        {
            double level = effects[risk % 4] + effects[4 + (risk / 4)] + Normal.Sample(random, 0, 0.7);
            double slope = Normal.Sample(random, 0.2, 0.4);
            for (int year = 1; year <= 4; year++)
            {
                (string region, string kind, double weight) = ($"g{risk % 4}", $"k{risk / 4}", random.Next(2, 6));
                double x = 8 + level + (slope * year) + Normal.Sample(random, 0, 0.5);
                double y = 3 + effects[8 + (risk % 4)] + (0.4 * x) - slope + Normal.Sample(random, 0, 0.5);
                _rows.Add((region, kind, year, weight, x, y));
                text.Append(Line(region, kind, region + kind, year, weight, x, y));
            }
        }

        _scratch.Write("book.csv", text.ToString());
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData($"{Regression} region,risk --mean 7,0.5 --mean-variance 0.5,-0.05,-0.05,0.02")]
    [InlineData($"{Regression} region,risk --mean 7,0.5 --mean-variance 1,0")]
    [InlineData($"{Multivariate} region,risk --mean 7,7 --mean-variance 0.5,0.2")]
    [InlineData($"{Multivariate} region,risk --mean 7,7 --mean-variance 0.25,0.5,0.5,1")]
    [InlineData($"{Crossed} --estimator reml --mean 7 --mean-variance 0.4")]
    [InlineData($"{Crossed} --estimator reml --interaction --mean 7 --mean-variance 0.4")]
    public void Premiums_groups_new_risks_and_the_likelihood_equal_the_dense_oracle(string options)
    {
        CsvRun run = Rate(_scratch, options);
        Assert.Contains("prior, updated", run.Run.Succeeded().Out, StringComparison.Ordinal);
        bool isCrossed = options.StartsWith(Crossed, StringComparison.Ordinal);
        (LinearBook book, string suffix, Vector<double> target) = BookOf(options);
        book.AssertMostLikely(run, hasMean: true);
        var predict = book.Predictor(run, hasMean: true);
        Close.To(predict(new string?[3], target).Premium, VectorOf(run.Parameters["collective"]) * target, 1e-9);
        Compare(run, "premiums");
        Compare(run, "groups");

        string list = _scratch.Write("list.csv", "region,kind,risk\ng1,new,g1new\n" + (isCrossed ? "" : "far,new,farnew\n"));
        string[] predicting = ["predict", run.Folder, list, "--out", _scratch["priced/prices.csv"]];
        Compare(new CsvRun(Tool.Run(predicting).Succeeded(), _scratch["priced"]), "prices");

        CsvRun frozen = Rate(_scratch, $"{options[..options.IndexOf(" --mean ", StringComparison.Ordinal)]} --parameters "
            + run.ParametersPath, "frozen");
        Close.To(Numbers(run, "premium" + suffix), Numbers(frozen, "premium" + suffix), 1e-9);
        Close.To(Numbers(run, "mse" + suffix), Numbers(frozen, "mse" + suffix), 1e-9);

        void Compare(CsvRun results, string table)
        {
            string[] regions = results.Texts("region", table), lower = results.Texts(isCrossed ? "kind" : "risk", table);
            double[] premiums = Numbers(results, "premium" + suffix, table), errors = Numbers(results, "mse" + suffix, table);
            for (int row = 0; row < regions.Length; row++)
            {
                string?[] keys = [OrNull(regions[row]), OrNull(lower[row]), table == "groups" ? null : regions[row] + lower[row]];
                (double premium, double mse) = predict(keys, target);
                Close.To(premium, premiums[row], 1e-9, what: table);
                Close.To(mse, errors[row], 1e-8, what: table);
            }
        }

        static string? OrNull(string key) => key.Length == 0 ? null : key;
    }

    [Theory]
    [InlineData($"{Regression} risk", "7,0.5", "0,0", "1e8,1e8", "")]
    [InlineData($"{Regression} risk --estimator iterative", "7,0.5", "0,0", "1e8,1e8", "")]
    [InlineData($"{Regression} risk --estimator barycenter", "7,0.5", "0,0", "1e8,1e8", "")]
    [InlineData($"{Multivariate} risk", "7,7", "0,0", "1e8,1e8", "_y")]
    [InlineData($"{Crossed} --interaction", "7", "0", "1e8", "")]
    public void The_limits_are_a_given_mean_and_an_estimated_one(string job, string mean, string none, string vast, string suffix)
    {
        Close.To(Figures($"--mean {mean}"), Figures($"--mean {mean} --mean-variance {none}"), tolerance: 0);
        Close.To(Figures("--mean estimate"), Figures($"--mean {mean} --mean-variance {vast}"), 1e-5);
        Rate(_scratch, $"{job} --mean-variance {vast}").Run.Failed(2, "add --mean");

        double[] Figures(string prior)
        {
            CsvRun run = Rate(_scratch, $"{job} {prior}");
            run.Run.Succeeded();
            return [.. Numbers(run, "premium" + suffix), .. Numbers(run, "mse" + suffix)];
        }
    }

    [Fact]
    public void Explain_starts_from_the_updated_mean()
    {
        CsvRun run = Rate(_scratch, $"{Multivariate} risk --mean 70,70 --mean-variance 1e8,1e8");
        Assert.DoesNotContain("collective mean from", run.Run.Succeeded().Error, StringComparison.Ordinal);
        string said = Tool.Run("explain", run.Folder, "g0k0").Succeeded().Out;
        Assert.Contains($"which has {Math.Floor((double)run.Parameters["collective"]![0]!)}.", said, StringComparison.Ordinal);
    }

    private (LinearBook Book, string Suffix, Vector<double> Target) BookOf(string options)
    {
        string model = options.Split(' ')[1];
        List<LinearValue> values = [];
        foreach ((int number, var row) in _rows.Index())
        {
            string risk = row.Region + row.Kind;
            var x = new LinearValue([row.Region, risk], number, 0, Of(1, row.Year), 1 / Math.Sqrt(row.Weight), row.X);
            values.AddRange(model switch
            {
                "regression" => [x],
                "crossed" => [x with { Keys = [row.Region, row.Kind, risk], Design = Of(1) }],
                _ => [x with { Design = Of(1, 0) }, x with { Measure = 1, Design = Of(0, 1), Value = row.Y }],
            });
        }

        var book = new LinearBook([.. values]);
        return model switch
        {
            "regression" => (book, "", Of(1, 5)),
            "crossed" => (book, "", Of(1)),
            _ => (book, "_y", Of(0, 1)),
        };

        static Vector<double> Of(params double[] entries) => Vector<double>.Build.Dense(entries);
    }
}
