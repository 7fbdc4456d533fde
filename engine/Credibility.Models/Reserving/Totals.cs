using System.Diagnostics;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using Credibility.Core.Scalar;

namespace Credibility.Models.Reserving;

/// <summary>
/// The results of each triangle, of every group above, and of the book. The error of a node's total reserve has two parts:
/// one that is independent of all outside the node, and a multiple of the error of the node's own premium.
/// </summary>
internal sealed class Totals
{
    private const int Independent = ReserveMap.ReserveMse, Multiple = ReserveMap.State;
    private const int Rated = ReserveMap.State + 1, RatedPremium = Rated + 1, NoChainLadder = Rated + 2;
    private const int Negative = Rated + 3;

    public Totals(Book book, NodeMap rater, Estimate estimate, Status[] statuses, GroupErrors[][] errors)
    {
        double[][] sums = book.Risks.Sum(new ChainedMap(rater, new TermMap(estimate.Within, estimate.Between[^1]))).ByParent;
        (LeftOut, WithoutChainLadder, BelowZero) = (sums[ReserveMap.LeftOut], sums[NoChainLadder], sums[Negative]);
        int depth = book.Hierarchy.Parents.Length;
        Groups = new double[depth][][];
        for (int level = depth - 1; level >= 0; level--)
        {
            double[][] premiums = estimate.Sweep.Groups[level];
            Groups[level] =
                [.. Results(premiums, sums, level == depth - 1 ? statuses : null), .. ErrorColumns(errors[level + 1])];
            sums = StepUp(sums, premiums[PremiumMap.Z], estimate.Between[level], book.Hierarchy, level);
        }

        double[][] root = [.. Enumerable.Range(0, PremiumMap.Mse).Select(_ => new double[1]), estimate.Sweep.Parents[0].Mse];
        Book = [.. Results(root, sums, null).Concat(ErrorColumns(errors[0])).Select(column => column[0])];
    }

    /// <summary>For each level above the origins, the result columns.</summary>
    public double[][][] Groups { get; }

    /// <summary>By the places of the result columns, from <see cref="ReserveMap.Exposure"/> on.</summary>
    public double[] Book { get; }

    /// <summary>Per triangle, the origins without a reserve.</summary>
    public double[] LeftOut { get; }

    /// <summary>Per triangle, the origins that have a reserve, but none by the chain ladder.</summary>
    public double[] WithoutChainLadder { get; }

    /// <summary>Per triangle, the origins whose reserve is negative.</summary>
    public double[] BelowZero { get; }

    private static double[][] ErrorColumns(GroupErrors[] nodes) =>
        [Array.ConvertAll(nodes, node => node.FullMse), Array.ConvertAll(nodes, node => node.MackMse)];

    private static double[][] StepUp(double[][] sums, double[] z, double between, Hierarchy hierarchy, int level)
    {
        double[][] above = [.. sums.Select(_ => new double[hierarchy.CountAbove(level)])];
        for (int node = 0; node < z.Length; node++)
        {
            int parent = hierarchy.Parents[level][node];
            double multiple = sums[Multiple][node], rest = 1 - z[node];
            for (int column = 0; column < sums.Length; column++)
            {
                above[column][parent] += column == Multiple ? multiple * rest : sums[column][node];
            }

            above[Independent][parent] += between * multiple * multiple * rest;
        }

        return above;
    }

    private static double[][] Results(double[][] premiums, double[][] sums, Status[]? statuses)
    {
        double[][] results = [.. premiums.Concat(sums[ReserveMap.Exposure..Rated]).Select(column => column.ToArray())];
        for (int node = 0; node < sums[0].Length; node++)
        {
            double multiple = sums[Multiple][node];
            Status status = statuses?[node] ?? Status.Ok;
            results[ReserveMap.ReserveMse][node] += multiple * multiple * premiums[PremiumMap.Mse][node];
            results[ReserveMap.Developed][node] /= sums[RatedPremium][node];
            results[ReserveMap.State][node] =
                (int)(status == Status.Ok && sums[ReserveMap.LeftOut][node] > 0 ? Status.Partial : status);
            if (sums[Rated][node] > 0)
            {
                continue;
            }

            for (int column = PremiumMap.Complement; column < ReserveMap.LeftOut; column++)
            {
                bool isKnown = column == ReserveMap.Exposure || (column == ReserveMap.Paid && status != Status.RepeatedCell);
                results[column][node] = isKnown ? results[column][node] : double.NaN;
            }
        }

        return results;
    }

    /// <summary>An origin's terms of the sums. A null counts as 0, and one without a reserve counts for no method.</summary>
    private sealed unsafe class TermMap(double within, double between) : NodeMap(Negative + 1)
    {
        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: ReserveMap.State));
            for (int row = 0; row < statistics.Rows; row++)
            {
                for (int column = 0; column < ReserveMap.State; column++)
                {
                    double value = statistics.Start(column)[row];
                    output.Start(column)[row] = double.IsNaN(value) ? 0 : value;
                }

                bool rated = statistics.Start(ReserveMap.LeftOut)[row] == 0;
                double premium = rated ? statistics.Start(ReserveMap.Exposure)[row] : 0;
                double used = premium * output.Start(ReserveMap.Developed)[row], unused = premium - used;
                double rest = 1 - statistics.Start(PremiumMap.Z)[row];
                output.Start(ReserveMap.Developed)[row] = used;
                output.Start(Independent)[row] = (within * Math.Abs(unused)) + (between * unused * unused * rest);
                output.Start(Multiple)[row] = unused * rest;
                output.Start(ReserveMap.ChainLadder)[row] = rated ? output.Start(ReserveMap.ChainLadder)[row] : 0;
                output.Start(Negative)[row] = output.Start(ReserveMap.Reserve)[row] < 0 ? 1 : 0;
                output.Start(Rated)[row] = rated ? 1 : 0;
                output.Start(RatedPremium)[row] = premium;
                output.Start(NoChainLadder)[row] = rated && double.IsNaN(statistics.Start(ReserveMap.ChainLadder)[row]) ? 1 : 0;
            }
        }
    }
}
