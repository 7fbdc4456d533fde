using System.Text.Json.Nodes;
using Credibility.Core;
using Credibility.Core.Contracts;
using Credibility.Core.Vectors;
using Credibility.Models.ClaimFunctions;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Semilinear;

/// <summary>The moments of x and of the functions f₁ … f_q that predict it.</summary>
/// <param name="Mean">E x.</param>
/// <param name="Variance">Λ₀₀, the variance of the risks' true means. Only the mse depends on it.</param>
/// <param name="Means">μ·.</param>
/// <param name="Covariances">Λ₀·.</param>
/// <param name="Within">S··.</param>
/// <param name="Between">Λ··.</param>
internal sealed record SemilinearStructure(
    double Mean, double Variance, Vector<double> Means, Vector<double> Covariances, Matrix<double> Within, Matrix<double> Between)
{
    private const string MeanKey = "mean", VarianceKey = "variance_of_means", MeansKey = "function_means";
    private const string CovariancesKey = "function_covariances", WithinKey = "function_within", BetweenKey = "function_between";

    public static SemilinearStructure Read(JsonObject file, int size)
    {
        string[] names = [.. Enumerable.Range(1, size).Select(j => $"function {j}")];
        var structure = new SemilinearStructure(
            FunctionSettings.Numbers(file, MeanKey, 1).Single(),
            GivenParameter.FromFile(VarianceKey, file[VarianceKey])?.Variance() ?? throw FunctionSettings.Missing(VarianceKey),
            CreateVector.Dense(FunctionSettings.Numbers(file, MeansKey, size)),
            CreateVector.Dense(FunctionSettings.Numbers(file, CovariancesKey, size)),
            GivenMatrix.FromFile(WithinKey, file[WithinKey], names) ?? throw FunctionSettings.Missing(WithinKey),
            GivenMatrix.FromFile(BetweenKey, file[BetweenKey], names) ?? throw FunctionSettings.Missing(BetweenKey));
        return Symmetric.Cholesky(structure.Within + structure.Between) is not null
            ? structure
            : throw CredibilityException.Usage($"The sum of \"{WithinKey}\" and {GivenParameter.InFile(BetweenKey)} "
                + "is singular. Give every function a variance of its own.");
    }

    public static SemilinearStructure From(FitTable ofBook)
    {
        int size = ofBook[MeansKey].Length;
        return new SemilinearStructure(
            ofBook.Number(MeanKey),
            ofBook.Number(VarianceKey),
            CreateVector.DenseOfArray(ofBook[MeansKey]),
            CreateVector.DenseOfArray(ofBook[CovariancesKey]),
            Matrix<double>.Build.DenseOfRowMajor(size, size, ofBook[WithinKey]),
            Matrix<double>.Build.DenseOfRowMajor(size, size, ofBook[BetweenKey]));
    }

    public FitTable ToTable() => new(FitKey.Book)
    {
        { MeanKey, Mean },
        { VarianceKey, Variance },
        { MeansKey, Means.ToArray() },
        { CovariancesKey, Covariances.ToArray() },
        { WithinKey, Within.ToRowMajorArray() },
        { BetweenKey, Between.ToRowMajorArray() },
    };

    public void Write(JsonObject parameters)
    {
        parameters[MeanKey] = Mean;
        parameters[VarianceKey] = Variance;
        parameters[MeansKey] = JsonList.Of(Means);
        parameters[CovariancesKey] = JsonList.Of(Covariances);
        parameters[WithinKey] = GivenMatrix.ToJson(Within);
        parameters[BetweenKey] = GivenMatrix.ToJson(Between);
    }
}
