using Credibility.Core.Contracts;
using Credibility.Models.Shared;
using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Conjugate;

/// <summary>What a job gives of a normal-Wishart prior. Null stands for a parameter to fit.</summary>
internal sealed record WishartSettings(IReadOnlyList<string> Levels, IReadOnlyList<string> Names)
{
    public double[]? Mean { get; init; }

    public double? Weight { get; init; }

    public Matrix<double>? Covariance { get; init; }

    public double? Tail { get; init; }

    public double? TariffPower { get; init; }

    public static WishartSettings Read(ModelSettings settings, Family family)
    {
        string[] names = SeveralMeasures.Names(settings, family);
        return new WishartSettings(settings.Levels, names)
        {
            Mean = SeveralMeasures.Means(settings, names).Means,
            Weight = PriorWeight.Read(settings, ConjugateOptions.PriorWeight),
            Covariance = ReadCovariance(settings, names),
            Tail = ConjugateOptions.Tail(settings),
            TariffPower = settings.TariffPower,
        };
    }

    private static Matrix<double>? ReadCovariance(ModelSettings settings, string[] names)
    {
        OptionSpec covariance = ConjugateOptions.Covariance;
        IReadOnlyList<string> entries = settings.Options.List(covariance);
        if (entries.Count == 0)
        {
            return GivenMatrix.FromFile(covariance.Name, settings.Parameters?[covariance.Name], names);
        }

        return GivenMatrix.LeavesOpen(entries) ? null : GivenMatrix.FromList(covariance.ToString(), entries, names);
    }
}
