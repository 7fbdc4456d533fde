using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;

namespace Credibility.Core.Scalar;

/// <summary>
/// The variances of one level: a node's mean lies about its parent's true mean with variance Between + Noise / volume.
/// </summary>
internal readonly record struct LevelVariances(double Between, double Noise)
{
    private const string BetweenColumn = "between", NoiseColumn = "within";

    /// <summary>With neither variance, the nodes tell their parent's true mean without error.</summary>
    public bool IsExact => Between == 0 && Noise == 0;

    /// <summary>The noise to compute with. Where the level is exact, any gives the limit: z = 0, and pooling by volume.</summary>
    public double WorkingNoise => IsExact ? 1 : Noise;

    /// <summary>The noise one level up, where a volume is a sum of precisions.</summary>
    public double ParentNoise => IsExact ? 0 : 1;

    public static LevelVariances From(FitTable ofBook) => new(ofBook.Number(BetweenColumn), ofBook.Number(NoiseColumn));

    public FitTable ToTable() => new(FitKey.Book) { { BetweenColumn, Between }, { NoiseColumn, Noise } };

    /// <summary>u = 1 / (λ + v), and 0 for a node without observations.</summary>
    [MethodImpl(Simd.Inline)]
    public static T Precision<T>(T volume, T between, T workingNoise)
        where T : unmanaged, ILanes<T> => (volume / ((between * volume) + workingNoise)) & T.Above(volume, default);
}
