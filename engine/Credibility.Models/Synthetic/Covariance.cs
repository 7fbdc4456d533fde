using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Synthetic;

/// <summary>A positive definite matrix, and the means of drawing vectors that have it as their covariance.</summary>
internal sealed class Covariance(double[][] rows)
{
    private readonly double[] _factor = CreateMatrix.DenseOfRowArrays(rows).Cholesky().Factor.ToRowMajorArray();

    /// <summary>Adds a draw to <paramref name="sum"/>, made from independent numbers of variance 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDraw(ReadOnlySpan<double> independent, Span<double> sum)
    {
        for (int j = 0; j < sum.Length; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                sum[j] += _factor[(j * sum.Length) + k] * independent[k];
            }
        }
    }

    public JsonArray ToJson() => ToJson(CreateMatrix.DenseIdentity<double>(rows.Length));

    /// <summary>The covariance of <paramref name="map"/> times a draw, row by row.</summary>
    public JsonArray ToJson(Matrix<double> map) =>
        new([.. (map * CreateMatrix.DenseOfRowArrays(rows) * map.Transpose()).EnumerateRows().Select(Numbers)]);

    /// <summary>True parameters are short decimals, so the digits that arithmetic adds to them are dropped.</summary>
    public static JsonArray Numbers(IEnumerable<double> values) => new(
    [
        .. values.Select(
            value => double.Parse(value.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)),
    ]);
}
