using Credibility.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Core.Vectors;

/// <summary>
/// What a risk's rows say about its vector b if the within variance is 1: a matrix A and a vector u. A regression has
/// A = Σ w y yᵀ and u = Σ w y x; several measures have A = diag(Wⱼ) and uⱼ = Wⱼ mⱼ. Then G = S⁻¹ A and h = S⁻¹ u.
/// A within matrix S that is not diagonal needs A to be a multiple of the identity, or else <see cref="Weighed"/>.
/// </summary>
/// <remarks>Measure b from near the collective mean, with covariates centred and scaled: see <see cref="Basis"/>.</remarks>
/// <param name="size">The number of entries of b.</param>
internal abstract class Evidence(int size)
{
    public int Size => size;

    /// <summary>The evidence whose A and u are G and h under this S⁻¹. Null where S⁻¹ A and S⁻¹ u are those.</summary>
    public virtual Evidence? Weighed(Matrix<double> precision) => null;

    /// <summary>All three have a row per risk. A risk without observations gets zeros. Called by many threads at once.</summary>
    /// <param name="statistics">The model's own.</param>
    /// <param name="information">For A, packed as <see cref="LaneMatrix.At"/> says. It is not cleared beforehand.</param>
    /// <param name="score">For u.</param>
    public abstract void Write(Columns statistics, Columns information, Columns score);
}

/// <summary>Statistics that are the evidence itself, as a group's are: the packed matrix, then the vector.</summary>
internal sealed class StoredEvidence(int size) : Evidence(size)
{
    public override void Write(Columns statistics, Columns information, Columns score)
    {
        for (int column = 0; column < information.Width; column++)
        {
            statistics[column].CopyTo(information[column]);
        }

        for (int column = 0; column < score.Width; column++)
        {
            statistics[information.Width + column].CopyTo(score[column]);
        }
    }
}
