using Credibility.Models.Multivariate;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Multivariate;

public sealed class MultivariatePremiumTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Separate_moments_obey_the_merge_law() => MergeLaw.Check(new SeparateMoments(3), random =>
    {
        int absent = random.Next(5);
        return [.. Enumerable.Range(0, 6).Select(place => place % 3 == absent ? 0 : 1 + random.NextDouble())];
    });

    [Theory]
    [InlineData(1, 2, true, 2, false)]
    [InlineData(2, 3, true, 1, true)]
    [InlineData(3, 5, true, 3, false)]
    [InlineData(4, 2, false, 2, true)]
    [InlineData(5, 3, false, 3, false)]
    [InlineData(6, 4, false, 1, false)]
    public void Premiums_and_errors_equal_the_dense_oracle(int seed, int size, bool sharesWeight, int rank, bool meanIsGiven)
    {
        MeasureBook book = MeasureBook.Draw(seed, size, sharesWeight, groups: 5, risks: 21, rank);
        double[] combination = [.. Enumerable.Range(0, size).Select(j => 2.5 - j)];
        double[]? mean = meanIsGiven ? [.. combination.Select(share => share + 3)] : null;
        DenseOracle oracle = book.Oracle(book.Truth, mean);

        Rated rated = Rated.Of(_scratch, book, [
            .. book.TrueVariances, "--combine", MeasureBook.List(combination), "--matrices",
            "--mean", mean is null ? "estimate" : MeasureBook.List(mean)]);

        Assert.Equal((21, 5), (rated.Premiums.Count, rated.Groups.Count));
        foreach (Dictionary<string, double> node in rated.Premiums.Concat(rated.Groups))
        {
            int? risk = double.IsNaN(node["risk"]) ? null : (int)node["risk"];
            MeasureRow[] rows = [.. book.Rows.Where(row => row.Group == node["group"] && row.Risk == (risk ?? row.Risk))];
            (double Premium, double Mse) Expected(double[] of) => book.Predict(oracle, mean, (int)node["group"], risk, of);

            Assert.Equal(rows.Count(row => row.Weights.Sum() > 0), node["observations"]);
            Close.To(Expected(combination).Premium, node["premium"], floor: 1);
            Close.To(Expected(combination).Mse, node["mse"], floor: 1);
            for (int j = 0; j < size; j++)
            {
                double weight = rows.Sum(row => row.Weights[j]);
                Close.To(weight, node[$"weight_x{j}"]);
                Assert.Equal(weight == 0, double.IsNaN(node[$"mean_x{j}"]));
                Close.To(Expected(book.Unit(j)).Premium, node[$"premium_x{j}"]);
                Close.To(Expected(book.Unit(j)).Mse, node[$"mse_x{j}"]);
            }

            double both = Expected([1, 1, .. new double[size - 2]]).Mse;
            Close.To((both - node["mse_x0"] - node["mse_x1"]) / 2, node["mse_x0_x1"], floor: 1);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_premium_is_its_complement_plus_z_times_the_distance_of_its_mean(bool sharesWeight)
    {
        MeasureBook book = MeasureBook.Draw(7, 3, sharesWeight, groups: 12, risks: 25);
        Rated rated = Rated.Of(_scratch, book, [.. book.TrueVariances, "--matrices", "--mean", "4,5,6"]);
        List<Dictionary<string, double>> groups = rated.Groups;

        foreach (Dictionary<string, double> node in rated.Premiums.Concat(groups))
        {
            Dictionary<string, double> group = groups.Single(other => other["group"] == node["group"]);
            double Complement(int j) => node == group ? 4 + j : group[$"premium_x{j}"];
            double Gap(int j) => node[$"weight_x{j}"] == 0 ? 0 : node[$"mean_x{j}"] - Complement(j);
            for (int j = 0; j < 3; j++)
            {
                Close.To(Complement(j) + Enumerable.Range(0, 3).Sum(k => node[$"z_x{j}_x{k}"] * Gap(k)), node[$"premium_x{j}"]);
            }
        }
    }

    [Theory]
    [InlineData(1, "ohlsson", 1e-10)]
    [InlineData(1, "reml", 1e-6)]
    [InlineData(8, "reml", 1e-6)]
    public void One_measure_is_the_hierarchical_model(int groups, string estimator, double tolerance)
    {
        MeasureBook book = MeasureBook.Draw(8, 1, sharesWeight: true, groups, risks: 60);

        Rated vector = Rated.Of(_scratch, book, "--estimator", estimator);
        Rated scalar = Rated.Of(_scratch, book.ToCsv(), [.. book.Options[2..], "--estimator", estimator]);

        var nodes = groups > 1 ? scalar.Groups.Zip(vector.Groups) : [];
        foreach ((var expected, var actual) in nodes.Concat(scalar.Premiums.Zip(vector.Premiums)))
        {
            Assert.All(expected["weight"] > 0 ? ["weight", "mean", "premium", "mse"] : (string[])["premium", "mse"], column =>
                Close.To(expected[column], actual[$"{column}_x0"], tolerance, what: column));
        }
    }

    [Theory]
    [InlineData(true, 1, 1e-9)]
    [InlineData(false, 1, 1e-9)]
    [InlineData(true, 10, 1e-6)]
    [InlineData(false, 10, 1e-6)]
    public void A_measures_unit_and_origin_change_no_premium(bool sharesWeight, int groups, double tolerance)
    {
        MeasureBook book = MeasureBook.Draw(9, 3, sharesWeight, groups, risks: 80);
        double[] units = [1e9, -1e-7, 1], origins = [0, 0, 1e5], weightUnits = sharesWeight ? [1e6, 1e6, 1e6] : [1e6, 1, 1e-4];
        MeasureBook moved = book with
        {
            Rows = [.. book.Rows.Select(row => row with
            {
                Weights = [.. row.Weights.Select((weight, j) => weight * weightUnits[j])],
                Ratios = [.. row.Ratios.Select((ratio, j) => origins[j] + (ratio * units[j]))],
            })],
        };

        Rated plain = Rated.Of(_scratch, book), other = Rated.Of(_scratch, moved);

        for (int j = 0; j < 3; j++)
        {
            double[] premiums = other.Column($"premium_x{j}"), errors = other.Column($"mse_x{j}");
            Close.To(plain.Column($"premium_x{j}"), [.. premiums.Select(value => (value - origins[j]) / units[j])], tolerance);
            Close.To(plain.Column($"mse_x{j}"), [.. errors.Select(value => value / units[j] / units[j])], tolerance);
        }
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(true, 6)]
    [InlineData(false, 6)]
    public void The_book_balances_and_frozen_parameters_give_the_same_premiums(bool sharesWeight, int groups)
    {
        MeasureBook book = MeasureBook.Draw(10, 3, sharesWeight, groups, risks: 40, rank: 2);

        Rated fitted = Rated.Of(_scratch, book), frozen = Rated.Of(_scratch, book, "--parameters", fitted.ParametersPath);

        Assert.Equal("", frozen.Run.Error);
        for (int j = 0; j < 3; j++)
        {
            Vector<double> weights = Vector<double>.Build.Dense(fitted.Column($"weight_x{j}"));
            Vector<double> premiums = Vector<double>.Build.Dense(fitted.Column($"premium_x{j}"));
            Close.To(book.Rows.Sum(row => row.Weights[j] * row.Ratios[j]), weights * premiums);
            Close.To(premiums.ToArray(), frozen.Column($"premium_x{j}"));
        }
    }

    [Theory]
    [InlineData("weight")]
    [InlineData("weight,weight,weight")]
    public void Threads_change_no_byte_and_the_order_of_rows_only_the_rounding(string weights)
    {
        Rated Rate(string layout, string threads)
        {
            string book = _scratch[$"{layout}{threads}.parquet"], folder = _scratch[layout + threads];
            Tool.Run("generate", "--model", "multivariate", "--risks", "14000", "--layout", layout, "--out", book).Succeeded();
            ToolRun run = Tool.Run(
                "rate", book, "--model", "multivariate", "--levels", "risk", "--ratio", "fire,water,theft", "--weight", weights,
                "--combine", "1,1,1", "--threads", threads, "--format", "csv", "--out", folder);
            return new(run.Succeeded(), folder);
        }

        double[] alone = Rate("shuffled", "1").Column("premium");

        Assert.Equal(alone, Rate("shuffled", "3").Column("premium"));
        Close.To(alone, Rate("sorted", "2").Column("premium"));
    }
}
