using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Synthetic;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>Loss ratios on a straight line in the year, whose level and slope vary by region, class and risk.</summary>
internal sealed class RegressionBook(ulong seed) : ISyntheticBook
{
    private const int LevelYear = 2020;
    private const double Within = 1;

    // The level in that year, and the slope.
    private static readonly double[] s_mean = [0.7, 0.01];

    private static readonly Covariance[] s_between =
    [
        new([[0.0025, 0.0001], [0.0001, 0.000025]]),
        new([[0.0016, -0.00004], [-0.00004, 0.000016]]),
        new([[0.0064, 0.00024], [0.00024, 0.0001]]),
    ];

    private readonly Population _population = new(seed, s_mean, s_between);

    public IReadOnlyList<string> Columns => ["weight", "ratio"];

    public string Options => "--ratio ratio --weight weight --period year";

    public JsonObject Parameters
    {
        get
        {
            // A fit reports the intercept, which is the level in year 0.
            Matrix<double> toYearZero = CreateMatrix.DenseOfRowArrays<double>([1, -LevelYear], [0, 1]);
            return new()
            {
                ["mean"] = Covariance.Numbers(toYearZero * CreateVector.DenseOfArray(s_mean)),
                ["within"] = Within,
                ["between"] = new JsonArray([.. s_between.Select(level => level.ToJson(toYearZero))]),
            };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        Span<double> line = stackalloc double[2];
        for (int i = 0; i < rows.Length; i++)
        {
            _population.Latent(rows[i], line);
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            double expected = line[0] + (line[1] * (RowPlace.FirstYear + rows[i].Period - LevelYear));
            columns[1][start + i] = expected + _population.Noise(rows[i], Within / weight);
        }
    }
}
