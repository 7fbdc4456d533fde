using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Statistics;
using Credibility.Core.Vectors;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Semilinear;

/// <summary>
/// The combinations of the functions that have variance 1 and are uncorrelated both within and between risks. In their terms
/// Λ·· + S··/n is diagonal for every n, so rating a risk needs no solve.
/// </summary>
internal sealed class Components
{
    private readonly double[] _means, _loadings;
    private readonly Matrix<double> _toComponents, _toFunctions;

    /// <exception cref="CredibilityException">Some function follows from the others.</exception>
    public Components(SemilinearStructure structure)
    {
        Matrix<double> root = Symmetric.Cholesky(structure.Within + structure.Between) ?? throw CredibilityException.Model(
            "The trimmed or binned observations vary too little for their variances to be computed. Choose other points.");
        Matrix<double> whiten = Symmetric.InverseRoot(root).Transpose();
        (double[] shares, Matrix<double> vectors) = Symmetric.Eigen(Symmetric.Sandwich(whiten, structure.Between));
        (_toComponents, _toFunctions) = (vectors.Transpose() * whiten, root * vectors);
        (_means, _loadings) = ([.. structure.Means], _toComponents.ToRowMajorArray());
        Shares = [.. shares.Select(share => Math.Clamp(share, 0, 1))];

        // What does not vary between risks cannot vary with their means.
        Covariances = [.. (_toComponents * structure.Covariances).Select((covariance, k) => Shares[k] > 0 ? covariance : 0)];
    }

    public int Size => Shares.Length;

    /// <summary>The part of each one's variance that lies between risks, largest first.</summary>
    public double[] Shares { get; }

    /// <summary>Of each one's true mean with that of x.</summary>
    public double[] Covariances { get; }

    /// <summary>The estimates with the negative variances between risks set to 0.</summary>
    public SemilinearStructure Repair(SemilinearStructure raw) =>
        raw with { Between = Symmetric.Compose(_toFunctions, Shares), Covariances = ToFunctions(Covariances) };

    public Vector<double> ToFunctions(double[] components) => _toFunctions * CreateVector.DenseOfArray(components);

    /// <summary>Λ₀· (Λ·· + S··/n)⁻¹.</summary>
    public Vector<double> Multipliers(int count) =>
        CreateVector.Dense(Size, k => Covariances[k] * Precision(k, count)) * _toComponents;

    /// <summary>What so many observations take off the mse.</summary>
    public double Explained(int count) => Enumerable.Range(0, Size).Sum(k => Explained(k, count));

    public double Explained(int k, int count) => Covariances[k] * Covariances[k] * Precision(k, count);

    /// <summary>The coefficient of a function in a component.</summary>
    public double Loading(int k, int function) => _loadings[(k * Size) + function];

    /// <summary>1 / the variance of a component's average over so many observations.</summary>
    [MethodImpl(Simd.Inline)]
    public T Precision<T>(int k, T count)
        where T : unmanaged, ILanes<T> => (count / ((count * Shares[k]) + (1 - Shares[k]))) & T.Above(count, default);

    /// <summary>
    /// A component's average less its mean, from the <see cref="ClaimFunctions.FunctionMoments"/> of x and the functions.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public unsafe T Deviation<T>(int k, Columns risks, int row)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(risks.Width >= WeightedCovariances.Mean(1 + _means.Length) && row < risks.Rows);
        T sum = default;
        for (int j = 0; j < _means.Length; j++)
        {
            sum += (T.Load(risks.Start(WeightedCovariances.Mean(1 + j)) + row) - _means[j]) * Loading(k, j);
        }

        return sum;
    }

    private double Precision(int k, int count) => Precision<OneLane>(k, (double)count).Sum();
}
