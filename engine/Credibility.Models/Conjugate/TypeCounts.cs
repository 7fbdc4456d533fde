using System.Numerics.Tensors;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Statistics;

namespace Credibility.Models.Conjugate;

/// <summary>
/// A risk's rows, claims and claims of each type, from its <see cref="WeightedCovariances"/>. All add up over risks.
/// </summary>
internal sealed class TypeCounts(int types) : NodeMap(FirstType + types)
{
    public const int Rows = 0, Claims = 1, FirstType = 2;

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        statistics[WeightedCovariances.Count].CopyTo(output[Rows]);
        output[Claims].Clear();
        for (int type = 0; type < types; type++)
        {
            Span<double> counts = output[FirstType + type];
            TensorPrimitives.Multiply(statistics[WeightedCovariances.Weight], statistics[WeightedCovariances.Mean(type)], counts);
            TensorPrimitives.Add(output[Claims], counts, output[Claims]);
        }
    }

    /// <summary>The <see cref="WeightedMoments"/> of a risk's claims, where each is 1 if it is of the type and else 0.</summary>
    public sealed class Indicator(int type) : NodeMap(WeightedMoments.Size)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            statistics[Claims].CopyTo(output[WeightedMoments.Count]);
            statistics[Claims].CopyTo(output[WeightedMoments.Weight]);
            for (int row = 0; row < statistics.Rows; row++)
            {
                double claims = statistics[Claims][row], count = statistics[FirstType + type][row];
                double share = claims > 0 ? count / claims : 0;
                output[WeightedMoments.Mean][row] = share;
                output[WeightedMoments.Squares][row] = count * (1 - share);
            }
        }
    }
}
