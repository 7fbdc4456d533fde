using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Models.Synthetic;

namespace Credibility.Models.Multivariate;

/// <summary>The loss ratios of three perils on one weight. They are correlated at every level, and so is their noise.</summary>
internal sealed class MultivariateBook(ulong seed) : ISyntheticBook
{
    private static readonly string[] s_measures = ["fire", "water", "theft"];
    private static readonly double[] s_mean = [0.7, 0.6, 0.5];
    private static readonly Covariance s_within = new([[1, 0.24, 0.06], [0.24, 0.64, -0.096], [0.06, -0.096, 0.36]]);

    private static readonly Covariance[] s_between =
    [
        new([[0.0025, 0.001, 0.0003], [0.001, 0.0016, 0.00036], [0.0003, 0.00036, 0.0009]]),
        new([[0.0016, 0.00048, -0.00024], [0.00048, 0.0009, 0.00018], [-0.00024, 0.00018, 0.0009]]),
        new([[0.0064, 0.00288, 0.0012], [0.00288, 0.0036, 0.0012], [0.0012, 0.0012, 0.0025]]),
    ];

    private readonly Population _population = new(seed, s_mean, s_between);

    public IReadOnlyList<string> Columns => ["weight", .. s_measures];

    public string Options => $"--ratio {string.Join(',', s_measures)} --weight weight";

    public JsonObject Parameters => new()
    {
        ["mean"] = Covariance.Numbers(s_mean),
        ["within"] = s_within.ToJson(),
        ["between"] = new JsonArray([.. s_between.Select(level => level.ToJson())]),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<RowPlace> rows, double[][] columns, int start)
    {
        Span<double> ratios = stackalloc double[s_measures.Length];
        Span<double> noise = stackalloc double[s_measures.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            double weight = _population.Weight(rows[i]);
            columns[0][start + i] = weight;
            for (int j = 0; j < noise.Length; j++)
            {
                noise[j] = _population.Noise(rows[i], 1 / weight, j);
            }

            _population.Latent(rows[i], ratios);
            s_within.AddDraw(noise, ratios);
            for (int j = 0; j < ratios.Length; j++)
            {
                columns[1 + j][start + i] = ratios[j];
            }
        }
    }
}
