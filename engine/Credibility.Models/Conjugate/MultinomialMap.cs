using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Conjugate;

/// <summary>A risk's Dirichlet posterior, from its <see cref="TypeCounts"/>. Each type's share is a beta variable.</summary>
/// <param name="settings">The types and the interval.</param>
/// <param name="mean">The collective shares.</param>
/// <param name="weight">The claims that they are worth, which may be infinite.</param>
/// <param name="learn">False for groups, which show their experience beside the prior.</param>
internal sealed unsafe class MultinomialMap(MultinomialSettings settings, double[] mean, double weight, bool learn)
    : NodeMap(Shape(settings).Columns.Count)
{
    private const int Observations = 0, Claims = 1, Z = 2, FirstType = 3;
    private const int Mean = 0, Premium = 1, Mse = 2, PerType = 3;

    private readonly Tail? _tail = settings.Tail is { } probability ? new Tail(probability) : null;

    public static ResultShape Shape(MultinomialSettings settings)
    {
        IReadOnlyList<string> types = settings.Types;
        ColumnRole[] ofRisk = [ColumnRole.Observations, ColumnRole.Weight, ColumnRole.Credibility];
        ColumnRole[] ofType = [ColumnRole.Experience, ColumnRole.Premium, ColumnRole.Mse];
        List<ResultColumn> columns = [.. ofRisk.Select(role => ResultColumn.For(role))];
        columns.AddRange(types.SelectMany(type => ofType.Select(role => ResultColumn.For(role, type))));
        if (settings.Tail is not null)
        {
            columns.AddRange(types.SelectMany(type => (ResultColumn[])[new($"lower_{type}"), new($"upper_{type}")]));
        }

        return new(columns, [.. types.Select((_, type) => new BalanceColumns(Claims, Place(type, Mean), Place(type, Premium)))]);
    }

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: TypeCounts.FirstType + mean.Length));
        statistics[TypeCounts.Rows].CopyTo(output[Observations]);
        statistics[TypeCounts.Claims].CopyTo(output[Claims]);
        for (int row = 0; row < statistics.Rows; row++)
        {
            double claims = statistics.Start(TypeCounts.Claims)[row], learnt = learn ? claims : 0;
            double total = weight + learnt, z = learnt / total, rest = 1 / (1 + (learnt / weight));
            output.Start(Z)[row] = z;
            for (int type = 0; type < mean.Length; type++)
            {
                double own = claims > 0 ? statistics.Start(TypeCounts.FirstType + type)[row] / claims : 0;
                double share = (z * own) + (rest * mean[type]), others = (z * (1 - own)) + (rest * (1 - mean[type]));
                output.Start(Place(type, Mean))[row] = claims > 0 ? own : double.NaN;
                output.Start(Place(type, Premium))[row] = share;
                output.Start(Place(type, Mse))[row] = share * others / (total + 1);
                if (_tail is { } tail)
                {
                    int lower = Place(mean.Length, 0) + (2 * type);
                    (output.Start(lower)[row], output.Start(lower + 1)[row]) = Interval(share, others, total, tail);
                }
            }
        }
    }

    private static (double Lower, double Upper) Interval(double share, double others, double total, Tail tail) =>
        share == 0 || others == 0 || double.IsInfinity(total)
            ? (share, share)
            : BetaShare.Bounds(share * total, others * total, tail);

    private static int Place(int type, int column) => FirstType + (type * PerType) + column;
}
