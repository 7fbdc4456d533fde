namespace Credibility.Core.Numerics;

/// <summary>Factorises large symmetric matrices of one size, and solves with the latest.</summary>
internal abstract class DenseCholesky
{
    /// <summary>A pivot below this share of its diagonal entry has fewer than five digits left.</summary>
    protected const double MinPivot = 1e-11;

    public double LogDeterminant { get; protected set; }

    /// <summary>MathNet's if it has a native provider, and otherwise our own.</summary>
    public static DenseCholesky Create(int size) =>
        AlgebraProvider.DoesLargeFactorisations ? new ProviderCholesky(size) : new BlockedCholesky(size);

    /// <summary>Factorises a matrix, given row after row, plus a diagonal. False if that is too near to singular.</summary>
    public abstract bool TryFactorise(double[] matrix, double[] diagonal);

    /// <summary>Multiplies a vector by the inverse, in place.</summary>
    public abstract void Solve(double[] vector);

    /// <summary>Writes the whole inverse, row after row.</summary>
    public abstract void Invert(double[] inverse);
}
