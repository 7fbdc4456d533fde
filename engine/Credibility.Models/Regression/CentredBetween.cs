using System.Text.Json.Nodes;
using Credibility.Core.Contracts;
using Credibility.Core.Vectors;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Regression;

/// <summary>
/// The between matrices once more, with the intercept at the book's centre. The variance of an intercept at 0 drowns that of
/// the lines where the data lie, by the square of the distance, so <c>between</c> alone could not freeze every fit.
/// </summary>
internal sealed class CentredBetween
{
    private const string CentreKey = "centre", Key = "between_at_centre";
    private const double Rounding = 1e-13;

    private readonly double[]? _centre;
    private readonly Matrix<double>?[] _matrices = [];

    public CentredBetween(ModelSettings settings, IReadOnlyList<string> coefficients)
    {
        if (settings.Parameters?[CentreKey] is JsonArray centre && centre.Count == coefficients.Count - 1
            && settings.Parameters[Key] is JsonArray matrices)
        {
            string source = GivenParameter.InFile(CentreKey);
            _centre = [.. GivenParameter.Texts(CentreKey, centre).Select(text => OptionValues.ParseNumber(source, text))];
            _matrices = [.. matrices.Select(matrix => GivenMatrix.FromFile(Key, matrix, coefficients))];
        }
    }

    public static void Write(JsonObject parameters, Design design, IEnumerable<Matrix<double>> between)
    {
        parameters[CentreKey] = JsonList.Of(design.Centre);
        parameters[Key] = new JsonArray([.. About(design, design.Centre, between).Select(GivenMatrix.ToJson)]);
    }

    /// <summary>Matrices from inside a design, in the user's units with the intercept at a point.</summary>
    public static Matrix<double>[] About(Design design, IReadOnlyList<double> point, IEnumerable<Matrix<double>> between)
    {
        Matrix<double> outward = design.Outward(point);
        return [.. between.Select(matrix => outward * Symmetric.LowerRoot(matrix)).Select(Square)];
    }

    /// <summary>A level's given matrix inside a design. The file's centred copy serves only if it says the same.</summary>
    public Matrix<double> Inside(Design design, int level, Matrix<double> given)
    {
        if (_matrices.ElementAtOrDefault(level) is { } centred)
        {
            Matrix<double> shift = Design.Shift(_centre!, new double[_centre!.Length]);
            Vector<double> sizes = shift.PointwiseAbs() * centred.Diagonal().PointwiseSqrt();
            Matrix<double> gaps = (Symmetric.Sandwich(shift, centred) - given).PointwiseAbs();
            if (!(gaps - (Rounding * sizes.OuterProduct(sizes))).Exists(excess => excess > 0))
            {
                return Square(design.Inward(_centre) * Symmetric.LowerRoot(centred));
            }
        }

        return Square(design.Inward(new double[design.Size - 1]) * Symmetric.LowerRoot(given));
    }

    /// <summary>Matrices move as roots, so that rounding cannot leave a singular one with a negative variance.</summary>
    private static Matrix<double> Square(Matrix<double> root) => Symmetric.Sandwich(root, Symmetric.Identity(root.RowCount));
}
