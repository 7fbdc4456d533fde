using MathNet.Numerics.Providers.LinearAlgebra;

namespace Credibility.Core.Numerics;

/// <summary>The factorisation by MathNet's provider. It reads column after column, which suits a symmetric matrix too.</summary>
internal sealed class ProviderCholesky(int size) : DenseCholesky
{
    private readonly double[] _factor = new double[size * size];

    public override bool TryFactorise(double[] matrix, double[] diagonal)
    {
        matrix.CopyTo(_factor, 0);
        for (int i = 0; i < size; i++)
        {
            _factor[OnDiagonal(i)] += diagonal[i];
        }

        try
        {
            LinearAlgebraControl.Provider.CholeskyFactor(_factor, size);
        }
        catch (ArgumentException)
        {
            // That is how a provider says that the matrix is not positive definite.
            return false;
        }

        LogDeterminant = 0;
        for (int i = 0; i < size; i++)
        {
            double root = _factor[OnDiagonal(i)], pivot = root * root;
            if (!(pivot > MinPivot * (matrix[OnDiagonal(i)] + diagonal[i])))
            {
                return false;
            }

            LogDeterminant += Math.Log(pivot);
        }

        return true;
    }

    public override void Solve(double[] vector) => LinearAlgebraControl.Provider.CholeskySolveFactored(_factor, size, vector, 1);

    public override void Invert(double[] inverse)
    {
        Array.Clear(inverse);
        for (int i = 0; i < size; i++)
        {
            inverse[OnDiagonal(i)] = 1;
        }

        LinearAlgebraControl.Provider.CholeskySolveFactored(_factor, size, inverse, size);
    }

    private int OnDiagonal(int i) => i * (size + 1);
}
