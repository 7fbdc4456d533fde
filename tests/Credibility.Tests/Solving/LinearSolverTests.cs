using System.Text.Json;
using Credibility.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Tests.Solving;

public sealed class LinearSolverTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Any_rank_in_any_units_agrees_with_the_normal_equations(bool asMoments, bool homogeneous)
    {
        var random = new Random(11);
        for (int trial = 0; trial < 25; trial++)
        {
            int p = random.Next(1, 6), n = random.Next(1, 7), rank = random.Next(1, p + 1);
            Matrix<double> h = Draw(n, rank) * Draw(rank, p), root = Draw(p, random.Next(1, p + 1)), noise = Draw(n, n);
            Matrix<double> prior = root * root.Transpose(), error = (noise * noise.Transpose()) + Identity(n);
            Vector<double> b = Draw(p, 1).Column(0), y = Draw(n, 1).Column(0), mean = h * b;
            Matrix<double> cross = prior * h.Transpose(), variance = (h * cross) + error, inverse = variance.Inverse();
            Matrix<double> weights = cross * inverse;
            if (homogeneous)
            {
                weights += (b - (weights * mean)).OuterProduct(inverse * mean) / (mean * inverse * mean);
            }

            Matrix<double> left = Identity(p) - (weights * h);
            Matrix<double> mse = (left * prior * left.Transpose()) + (weights * error * weights.Transpose());
            Matrix<double> s = Units(p), t = Units(n), back = s.Inverse();
            Dictionary<string, object> problem = new()
            {
                ["format"] = 1,
                ["homogeneous"] = homogeneous,
                ["prior_mean"] = (s * b).ToArray(),
                ["prior_covariance"] = (s * prior * s).ToRowArrays(),
                ["observed"] = (t * y).ToArray(),
                [asMoments ? "cross_covariance" : "design"] = (asMoments ? s * cross * t : t * h * back).ToRowArrays(),
                [asMoments ? "observation_covariance" : "error_covariance"] =
                    (t * (asMoments ? variance : error) * t).ToRowArrays(),
            };
            if (asMoments)
            {
                problem["observation_mean"] = (t * mean).ToArray();
            }

            var solved = Solved.Text(JsonSerializer.Serialize(problem));

            Same((b + (weights * (y - mean))).ToColumnMatrix(), back * CreateMatrix.DenseOfColumnArrays(solved["estimate"]));
            Same((left * b).ToColumnMatrix(), back * CreateMatrix.DenseOfColumnArrays(solved["constant"]));
            Same(weights, back * CreateMatrix.DenseOfRowArrays(solved.Rows("weights")) * t);
            Same(mse, back * CreateMatrix.DenseOfRowArrays(solved.Rows("mse")) * back);
        }

        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => (2 * random.NextDouble()) - 1);

        Matrix<double> Units(int size) => Matrix<double>.Build.DenseDiagonal(size, size, _ => Math.Pow(1e9, random.Next(-1, 2)));

        static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

        static void Same(Matrix<double> expected, Matrix<double> actual) =>
            Close.To(expected.ToRowMajorArray(), actual.ToRowMajorArray(), 1e-9, floor: 1);
    }

    [Fact]
    public void A_vague_prior_gives_least_squares()
    {
        var solved = Solved.Text(Solved.Changed("calibration.json", """{"prior_covariance": [1e18, 1e18]}"""));

        // The inputs have the mean 15 and Sxx = 500; the readings have the mean 31.9 and Sxy = 1045.
        Close.To([31.9 - (15 * 2.09), 2.09], solved["estimate"]);
        Close.To([Math.Sqrt(0.25 * (0.25 + (225.0 / 500))), Math.Sqrt(0.25 / 500)], solved["standard_error"]);
    }

    [Fact]
    public void A_prior_too_vague_to_compute_with_is_refused() =>
        Solved.Refused(Solved.Changed("calibration.json", """{"prior_covariance": [1e40, 1e40]}"""), 4, "Lower the variances");

    [Fact]
    public void The_homogeneous_estimate_is_that_of_Buhlmann_and_Straub()
    {
        var solved = Solved.Text("""
            {"format": 1, "homogeneous": true, "prior_mean": [99, 99], "prior_covariance": [1, 1],
             "design": [[1, 0], [0, 1]], "error_covariance": [1, 3], "observed": [10, 16]}
            """);

        // The factors are 1/2 and 1/4, so the collective mean is 12 with the variance 4/3.
        Close.To([11, 13], solved["estimate"]);
        Close.To([0.5 + (0.25 * 4 / 3), 0.75 + (0.5625 * 4 / 3)], [solved.Rows("mse")[0][0], solved.Rows("mse")[1][1]]);
    }

    [Fact]
    public void A_homogeneous_estimate_needs_an_observation_with_a_mean() => Solved.Refused(
        """
        {"format": 1, "homogeneous": true, "prior_mean": [0.1, 0.2, 0.3], "prior_covariance": [1, 1, 1],
         "design": [[1, 1, -1]], "error_covariance": [1], "observed": [1]}
        """,
        4, "Leave out \"homogeneous\"");

    [Fact]
    public void Singular_moments_are_solved_unless_contradicted()
    {
        const string Twice = """
            {"format": 1, "prior_mean": [0], "prior_covariance": [0.1], "observation_mean": [0, 0],
             "observation_covariance": [[0.3, 0.9], [0.9, 2.7]], "cross_covariance": [[0.1, 0.3]], "observed":
            """;

        Close.To([0.2], Solved.Text(Twice + "[0.6, 1.8]}")["estimate"]);
        Solved.Refused(Twice + "[0.6, 1.81]}", 4, "contradict");
    }
}
