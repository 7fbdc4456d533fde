using System.Diagnostics;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Reserving;

/// <summary>The terms of the Cape Cod loss ratio: what is paid, and the premium that it has used up.</summary>
internal sealed unsafe class CapeCodMap() : NodeMap(Used + 1)
{
    private const int Paid = 0, Used = 1;

    /// <summary>Each triangle's ratio, from the outputs of an <see cref="OriginMap"/>; NaN where no premium is used up.</summary>
    public static double[] Ratios(ILevel origins)
    {
        double[][] sums = origins.Sum(new CapeCodMap()).ByParent;
        return [.. sums[Paid].Zip(sums[Used], (paid, used) => used > 0 ? paid / used : double.NaN)];
    }

    public override void Apply(Columns statistics, Columns parent, Columns output)
    {
        Debug.Assert(this.CanApply(statistics, parent, output, reads: OriginMap.Paid + 1));
        for (int row = 0; row < statistics.Rows; row++)
        {
            double premium = statistics.Start(OriginMap.Premium)[row];
            output.Start(Paid)[row] = premium > 0 ? statistics.Start(OriginMap.Paid)[row] : 0;
            output.Start(Used)[row] = premium > 0 ? premium * statistics.Start(OriginMap.Developed)[row] : 0;
        }
    }
}
