using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>Ties the b that a model computes with to the user's: user's = origin + toUser · b.</summary>
internal sealed class Basis(Vector<double> origin, Matrix<double> toUser, Matrix<double> fromUser)
{
    /// <summary>The user's own coordinates, measured from another origin.</summary>
    public static Basis Shifted(Vector<double> origin) =>
        new(origin, Symmetric.Identity(origin.Count), Symmetric.Identity(origin.Count));

    public Vector<double> MeanToUser(Vector<double> mean) => origin + (toUser * mean);

    public Vector<double> MeanFromUser(Vector<double> mean) => fromUser * (mean - origin);

    public Matrix<double> VarianceToUser(Matrix<double> variance) => Symmetric.Sandwich(toUser, variance);

    /// <summary>It moves as a root, so that rounding cannot leave a singular matrix with a negative variance.</summary>
    public Matrix<double> VarianceFromUser(Matrix<double> variance) =>
        Symmetric.Sandwich(fromUser * Symmetric.LowerRoot(variance), Symmetric.Identity(origin.Count));

    /// <summary>An entry of the user's b.</summary>
    public Reading Estimate(int entry) => Reading.Estimate(toUser.Row(entry), origin[entry]);

    /// <summary>An entry of the parent's b.</summary>
    public Reading Complement(int entry) => Reading.Complement(toUser.Row(entry), origin[entry]);

    /// <summary>An entry of the user's MSE matrix.</summary>
    public Reading Mse(int row, int column) =>
        row == column ? Reading.Mse(toUser.Row(row)) : Reading.Covariance(toUser.Row(row), toUser.Row(column));

    /// <summary>An entry of the user's Z.</summary>
    public Reading Factor(int row, int column) => Reading.Factor(toUser.Row(row), fromUser.Column(column));
}
