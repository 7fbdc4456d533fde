using Credibility.Core.Contracts;

namespace Credibility.Core.Scalar;

internal enum Estimator
{
    Ohlsson,
    BuhlmannGisler,
    Iterative,
    Reml,
    Heckman,
}

/// <summary>The estimator, and the parameters that are known. Null stands for one to estimate.</summary>
internal sealed record ScalarSettings(IReadOnlyList<string> Levels, IReadOnlyList<double?> Between)
{
    /// <summary>In the order of <see cref="Scalar.Estimator"/>.</summary>
    public static string[] EstimatorNames { get; } = ["ohlsson", "buhlmann-gisler", "iterative", "reml", "heckman"];

    public Estimator Estimator { get; init; }

    public MeanPrior? Prior { get; init; }

    public double? Within { get; init; }

    /// <summary>Whether the within variance is the mean.</summary>
    public bool Poisson { get; init; }

    /// <summary>The degrees of freedom within risks that went into making the observations, as into a fitted pattern.</summary>
    public double SpentFreedom { get; init; }

    public Remedies Remedies { get; init; } = new();

    public ScalarWording Wording { get; init; } = new();

    public string EstimatorName => EstimatorNames[(int)Estimator];

    public bool EstimatesWithin => Within is null && !Poisson;
}
