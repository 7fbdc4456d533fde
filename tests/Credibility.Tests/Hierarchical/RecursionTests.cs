using Credibility.Core.Passes;
using Credibility.Core.Scalar;
using Credibility.Models.Hierarchical;
using Credibility.Tests.Support;

namespace Credibility.Tests.Hierarchical;

public class RecursionTests
{
    [Theory]
    [InlineData("", null, 0)]
    [InlineData("mean=9", 9.0, 0)]
    [InlineData("mean=9 mean-variance=0.7", 9.0, 0.7)]
    public void Every_node_matches_the_dense_oracle(string options, double? mean, double variance)
    {
        MeanPrior? prior = mean is { } known ? new(known, variance) : null;
        for (int seed = 0; seed < 16; seed++)
        {
            TreeBook book = TreeBook.Ragged(seed, depth: 1 + (seed % 4), top: 3);
            double[] between = [.. Enumerable.Range(seed, book.Depth).Select(i => i % 3 * 0.75)];
            MatchOracle(book, book.Rate($"{options} within=4 between={string.Join(',', between)}"), prior);
        }
    }

    [Fact]
    public void Sixteen_levels_match_the_dense_oracle()
    {
        TreeBook chains = TreeBook.Ragged(1, depth: 16, top: 5, maxChildren: 1);
        MatchOracle(chains, chains.Rate($"between={string.Join(',', Enumerable.Range(1, 16))}"), null);
    }

    [Fact]
    public void Every_short_level_matches_the_dense_oracle_at_every_width() => Widths.ForEach(() =>
    {
        for (int risks = 2; risks <= 18; risks++)
        {
            TreeBook book = TreeBook.Ragged(risks, depth: 1, top: risks);
            MatchOracle(book, book.Rate(), null);
        }
    });

    [Theory]
    [InlineData("ohlsson", 1e-10)]
    [InlineData("buhlmann-gisler", 1e-10)]
    [InlineData("iterative", 1e-7)]
    [InlineData("reml", 1e-7)]
    public void The_book_balances_and_units_order_and_width_change_nothing(string estimator, double tolerance)
    {
        TreeBook book = TreeBook.Ragged(5, depth: 3, top: 40, maxChildren: 8);
        string options = $"estimator={estimator}";
        Rated rated = book.Rate(options);
        double total = book.Rows.Sum(row => row.Weight * row.Ratio);
        Close.To(total, book.Rows.Sum(row => row.Weight * rated.Premiums[row.Path[^1]]), 1e-12);

        Close.To(rated.Z, book.With(row => row with { Weight = row.Weight * 1e7 }).Rate(options).Z, tolerance);
        Close.To(rated.Z, book.With(row => row with { Ratio = row.Ratio * 1e-9 }).Rate(options).Z, tolerance);
        Close.To(rated.Z, (book with { Rows = [.. book.Rows.Reverse()] }).Rate(options).Z, tolerance);
        Widths.ForEach(() => Close.To(rated.Z, book.Rate(options).Z, tolerance));

        // Adding 1e9 rounds each ratio to about 1e-7.
        Rated shifted = book.With(row => row with { Ratio = row.Ratio + 1e9 }).Rate(options);
        Close.To(rated.Between, shifted.Between, 1e-6);
        Assert.True(shifted.Fit.Converged);
    }

    [Theory]
    [InlineData("between=1,1,1", 2)]
    [InlineData("", 3)]
    [InlineData("estimator=iterative", 7)]
    [InlineData("estimator=reml", 20)]
    public void Statistics_at_an_offset_give_the_same_fit_in_few_passes(string options, int maxPasses)
    {
        TreeBook book = TreeBook.Ragged(6, depth: 3, top: 10, maxChildren: 30);
        var risks = new CountingLevel(book.Risks(offset: 3));
        Estimate estimate = Estimation.Run(book.Over(risks), HierarchicalOptions.Plain.Read(book.Settings(options)), offset: 3);
        Assert.Equal(book.Rate(options).Between, estimate.Between);
        Assert.InRange(risks.Passes, 1, maxPasses);
    }

    private static void MatchOracle(TreeBook book, Rated rated, MeanPrior? prior)
    {
        double[] between = rated.Between;
        DenseOracle oracle = book.Oracle(rated.Within, between, prior);
        (double Premium, double Mse) Predict(int[] path) => oracle.Predict(
            prior?.Mean ?? 0,
            TreeBook.Covariance(path, path, between, prior),
            row => TreeBook.Covariance(path, book.Rows[row].Path, between, prior),
            [1]);

        for (int level = 0; level < book.Depth; level++)
        {
            for (int node = 0; node < book.Parents[level].Length; node++)
            {
                int[] path = book.PathOf(level, node);
                double[] result = Array.ConvertAll(rated.Levels[level], column => column[node]);
                TreeRow[] rows = Array.FindAll(book.Rows, row => row.Path[level] == node);
                (double premium, double mse) = Predict(path);
                double complement = Predict(path[..^1]).Premium, z = result[PremiumMap.Z];
                Close.To([complement, premium, mse], result[PremiumMap.Complement..], floor: 1);
                Close.To([rows.Length, rows.Sum(row => row.Weight)], result[..PremiumMap.Mean]);
                if (rows.Length == 0)
                {
                    Assert.Equal((double.NaN, 0), (result[PremiumMap.Mean], z));
                }
                else
                {
                    Close.To(premium, (z * result[PremiumMap.Mean]) + ((1 - z) * complement));
                }
            }
        }
    }

    private sealed class CountingLevel(ILevel level) : ILevel
    {
        public int Passes { get; private set; }

        public long Count => level.Count;

        public int Parents => level.Parents;

        public void Reduce<T>(NodeMap map, Func<int, T> create, Action<T> merge)
            where T : class, IAccumulator
        {
            Passes++;
            level.Reduce(map, create, merge);
        }

        public Sums Sum(NodeMap map, int totals = 0)
        {
            Passes++;
            return level.Sum(map, totals);
        }
    }
}
