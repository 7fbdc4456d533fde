using System.Text.Json;
using Credibility.Tests.Support;
using static Credibility.Tests.StateSpace.StateBook;

namespace Credibility.Tests.StateSpace;

public sealed class GivenMatricesTests : IDisposable
{
    private const string Pair = """ "mean": [1, 2], "between": [[0.5, 0.1], [0.1, 0.3]], "shock": [0.04, 0.02] """;

    private static readonly Truth s_pair = new(
        _ => [1, 2], _ => [[0.5, 0.1], [0.1, 0.3]], _ => [[1, 0], [0, 1]], _ => [[0.04, 0], [0, 0.02]],
        (_, _) => [[1, 0], [0, 1]], _ => [[2, 0], [0, 3]]);

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(16)]
    public void MatricesThatDifferByPeriodEqualTheOracleAtEveryWidth(int size)
    {
        double[][] Random(int year, int salt, int rows, int columns)
        {
            var random = new Random((year * 10) + salt);
            return [.. Enumerable.Range(0, rows * columns).Select(_ => random.NextDouble() - 0.4).Chunk(columns)];
        }

        static double[][] Square(double[][] root) =>
            [.. root.Select(a => root.Select(b => a.Zip(b, (x, y) => x * y).Sum()).ToArray())];
        static Func<int, T> Kept<T>(Func<int, T> make) => ByYear(make).GetValueOrDefault!;
        var design = Kept(year => Random(year, 4, 2, size));
        var truth = new Truth(
            Kept(year => Random(year, 0, 1, size)[0]), Kept(year => Square(Random(year, 1, size, size))),
            Kept(year => Random(year, 2, size, size)), Kept(year => Square(Random(year, 3, size, 2))),
            (year, _) => design(year), Kept(year => Square(Random(year, 5, 2, 4))));
        static Dictionary<int, T> ByYear<T>(Func<int, T> value) => Enumerable.Range(First, 9).ToDictionary(year => year, value);
        string file = JsonSerializer.Serialize(new
        {
            mean = ByYear(truth.Mean),
            between = ByYear(truth.Between),
            transition = ByYear(truth.Transition),
            shock = ByYear(truth.Shock),
            design = ByYear(design),
            within = ByYear(truth.Within),
        });
        Row[] rows = [.. Ragged(size).Where(row => size < 16 || row.Risk < 20)];

        Run(_scratch, rows, "--ratio x0,x1", file).Succeeded();
        AssertColumns(Out, truth, rows, design(Next)[0], "premium_x0", "mse_x0");
        AssertColumns(Out, truth, rows, design(Next)[1], "premium_x1", "mse_x1");
        AssertColumns(Out, truth, rows, [1, .. new double[size - 1]], "state_1");

        string echo = File.ReadAllText(Path.Combine(Out, "parameters.json"));
        Widths.ForEach(() =>
        {
            // The matrices are drawn at random, and are not meant to fit the rows.
            Run(_scratch, rows, "--ratio x0,x1 --threads 1 --allow off-balance", echo, "again")
                .Succeeded().WarnedOnlyOf("Premiums below 0");
            ModelJobs.AssertSameTables(Out, _scratch["again"]);
        });
    }

    [Fact]
    public void AnArmaProcessSeenWithoutNoiseEqualsTheOracle()
    {
        Row[] rows = Ragged(2, maxPerYear: 1);
        const string File = """
            { "mean": [1.5, 0], "between": [[2.5625, 0.4], [0.4, 0.16]], "transition": [[0.6, 1], [0, 0]],
              "shock": [[1, 0.4], [0.4, 0.16]], "design": [1, 0], "within": 0 }
            """;
        var truth = new Truth(
            _ => [1.5, 0], _ => [[2.5625, 0.4], [0.4, 0.16]], _ => [[0.6, 1], [0, 0]], _ => [[1, 0.4], [0.4, 0.16]],
            (_, _) => [[1, 0]], _ => [[0]]);

        Run(_scratch, rows, "", File).Succeeded();
        AssertColumns(Out, truth, rows, [1, 0], "premium", "mse");
        Run(_scratch, Ragged(2), "", File).Failed(4, "several rows in one period", "--sum-periods");
    }

    [Fact]
    public void MeasuresWithWeightsOfTheirOwnEqualTheOracle()
    {
        Row[] rows = Ragged(3, ownWeights: true);
        Run(_scratch, rows, "--ratio x0,x1 --weight w0,w1 --within 2,3", $"{{ {Pair} }}").Succeeded();
        AssertColumns(Out, s_pair, rows, [1, 0], "premium_x0", "mse_x0");
        AssertColumns(Out, s_pair, rows, [0, 1], "premium_x1", "mse_x1");
        Close.To(rows.Sum(row => row.Weights[1]), Column(Out, "weight_x1").Sum());
        Assert.Equal(rows.Count(row => row.Weights.Sum() > 0), Column(Out, "observations").Sum());
    }

    [Fact]
    public void DriftingCoefficientsEqualTheOracleAndWithoutShocksTheRegression()
    {
        const string Job = "--covariates size --at size=0.7 --within 2";
        Row[] rows = Ragged(4);
        Run(_scratch, rows, Job, $"{{ {Pair} }}").Succeeded();
        Truth truth = s_pair with { Design = (_, size) => [[1, size]] };
        AssertColumns(Out, truth, rows, [1, 0.7], "premium", "mse");
        AssertColumns(Out, truth, rows, [0, 1], "state_size");

        const string Fixed = $"{Job} --mean 1,2 --between 0.5,0.1,0.1,0.3";
        Run(_scratch, rows, Fixed, """{ "shock": [0, 0] }""").Succeeded();
        Run(_scratch, rows, $"--model regression {Fixed}", results: "lines").Succeeded();
        Close.To(Column(_scratch["lines"], "premium"), Column(Out, "premium"));
        Close.To(Column(_scratch["lines"], "mse"), Column(Out, "mse"));
    }

    [Fact]
    public void AnOriginLetsTheTransitionMoveTheMean()
    {
        Row[] rows = Ragged(5);
        Run(_scratch, rows, "--within 2", $$"""{ {{Pair}}, "transition": [[1, 1], [0, 1]], "design": [1, 0], "origin": 2008 }""")
            .Succeeded();
        AssertColumns(Out, Truth.Slope([1, 2, 0.5, 0.1, 0.3, 0.04, 0.02, 2], origin: 2008), rows, [1, 0], "premium", "mse");
    }

    [Fact]
    public void AStateOfOneEntryIsTheScalarModel()
    {
        const string Job = "--mean 1.2 --between 0.4 --within 2 --prior tariff";
        Row[] rows = Ragged(6);
        Run(_scratch, rows, Job, """{ "transition": 0.8, "shock": 0.05 }""").Succeeded();
        Run(_scratch, rows, $"{Job} --persistence 0.8 --drift 0.05", results: "scalar").Succeeded();
        foreach (string column in (string[])["observations", "weight", "premium", "mse"])
        {
            Close.To(Column(_scratch["scalar"], column), Column(Out, column), what: column);
        }
    }

    [Theory]
    [InlineData(""" "design": [1, 0, 0], "within": 1 """, "", "\"design\" in the file of --parameters needs a 1 × 2 matrix")]
    [InlineData(""" "design": [1, 0], "within": 1, "transition": [1, 1] """, "", "needs a 2 × 2 matrix")]
    [InlineData(""" "design": [1, 0] """, "", "needs \"within\"")]
    [InlineData(""" "within": 1 """, "", "needs \"design\"")]
    [InlineData(""" "within": [[1, 2], [2, 1]] """, "--ratio x0,x1", "is no variance matrix")]
    [InlineData(""" "within": [[2, 1], [1, 2]] """, "--ratio x0,x1 --weight w0,w1", "must be diagonal")]
    [InlineData(""" "design": [1, 0], "within": { "2011": 1 } """, "", "has nothing for the period 2012")]
    [InlineData(""" "design": [1, 0], "within": { "2011": -1, "default": 1 } """, "", "for 2011, is a variance")]
    [InlineData(""" "design": [1, 0], "within": { "2011Q1": 1 } """, "", "which is no period")]
    [InlineData(""" "design": [1, 0], "within": 1 """, "--drift 1", "--drift is not used with given matrices")]
    [InlineData(""" "design": [1, 0], "within": 1 """, "--slope", "neither --covariates nor given matrices")]
    [InlineData(""" "design": [1, 0], "within": 1, "state": ["a", "a"] """, "", "2 different names")]
    public void WrongMatricesAreRefused(string entries, string options, string message) =>
        Run(_scratch, Ragged(7), options, $"{{ {Pair}, {entries} }}").Failed(2, message);
}
