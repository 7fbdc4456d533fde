using System.Diagnostics;
using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Reserving;

/// <summary>An origin's results, from the outputs of an <see cref="OriginMap"/>.</summary>
/// <param name="variances">Of the origins.</param>
/// <param name="triangles">Each triangle's premium, and the mse of that.</param>
/// <param name="ratios">Each triangle's loss ratio in the classical methods.</param>
internal sealed unsafe class ReserveMap(LevelVariances variances, Premiums triangles, double[] ratios)
    : NodeMap(State + 1, triangles.Premium, triangles.Mse, ratios)
{
    public const int Exposure = PremiumMap.Mse + 1, Developed = Exposure + 1, Paid = Exposure + 2, Reserve = Exposure + 3;
    public const int ReserveMse = Reserve + 1, Ultimate = Reserve + 2, ChainLadder = Reserve + 3, Expected = Reserve + 4;
    public const int Benktander = Expected + 1, LeftOut = Expected + 2, State = Expected + 3;

    /// <summary>The results that <see cref="OriginErrors"/> adds after this map's.</summary>
    public const int FullMse = State + 1, MackMse = State + 2;

    private const int ParentRatio = 2;

    private readonly PremiumMap _premiums = new(NodeLayout.Risks(0), variances, triangles);

    public static ResultShape Shape(bool meanIsGiven) => PremiumMap.Shape with
    {
        Columns =
        [
            .. PremiumMap.Shape.Columns.Take(PremiumMap.Complement),
            .. PremiumMap.Shape.Columns.Skip(PremiumMap.Complement).Select(column => column.Optional()),
            new("exposure"),
            Optional("developed"),
            Optional("paid"),
            Optional("reserve"),
            Optional("reserve_mse"),
            Optional("ultimate"),
            Optional("chain_ladder"),
            Optional(meanIsGiven ? "bornhuetter_ferguson" : "cape_cod"),
            Optional("benktander"),
            new("left_out", ResultKind.Count),
            ResultColumn.For(ColumnRole.Status) with { Labels = Statuses.Labels },
            Optional("reserve_full_mse"),
            Optional("mack_mse"),
        ],
    };

    [MethodImpl(Simd.Hot)]
    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: OriginMap.TriangleStatus + 1));
        _premiums.Apply(statistics, parent, output);
        for (int row = 0; row < statistics.Rows; row++)
        {
            var status = (Status)(int)statistics.Start(OriginMap.TriangleStatus)[row];
            double premium = statistics.Start(OriginMap.Premium)[row], paid = statistics.Start(OriginMap.Paid)[row];
            double developed = status.IsFitted() ? statistics.Start(OriginMap.Developed)[row] : double.NaN;

            // A year with neither premium nor losses was not written, and needs no reserve.
            status = status.IsFitted() && !(premium > 0 || (premium == 0 && paid == 0)) ? Status.NoPremium : status;
            double unused = status.IsFitted() ? premium * (1 - developed) : double.NaN;
            double reserve = unused * output.Start(PremiumMap.Premium)[row], expected = unused * parent.Start(ParentRatio)[row];

            // Adding 0 turns a negative zero into a plain one.
            output.Start(Exposure)[row] = premium;
            output.Start(Developed)[row] = developed;
            output.Start(Paid)[row] = status == Status.RepeatedCell ? double.NaN : paid;
            output.Start(Reserve)[row] = reserve + 0.0;
            output.Start(ReserveMse)[row] =
                (variances.Noise * Math.Abs(unused)) + (unused * unused * output.Start(PremiumMap.Mse)[row]);
            output.Start(Ultimate)[row] = paid + reserve;
            output.Start(ChainLadder)[row] = ByChainLadder(paid, developed, unused);
            output.Start(Expected)[row] = expected + 0.0;
            output.Start(Benktander)[row] = ((1 - developed) * (paid + expected)) + 0.0;
            output.Start(LeftOut)[row] = status.IsFitted() ? 0 : 1;
            output.Start(State)[row] = (int)status;
            if (!status.IsFitted())
            {
                output.Start(PremiumMap.Complement)[row] = double.NaN;
                output.Start(PremiumMap.Premium)[row] = double.NaN;
                output.Start(PremiumMap.Mse)[row] = double.NaN;
            }
        }
    }

    private static ResultColumn Optional(string name) => new(name, ResultKind.OptionalNumber);

    [MethodImpl(Simd.Inline)]
    private static double ByChainLadder(double paid, double developed, double unused)
    {
        if (developed > 0)
        {
            return (paid / developed) - paid;
        }

        return paid == 0 && unused == 0 ? 0 : double.NaN;
    }
}
