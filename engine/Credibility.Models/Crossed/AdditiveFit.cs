using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Models.Crossed.Exact;

namespace Credibility.Models.Crossed;

/// <summary>The within variance of a book with one row a cell: the residual mean square of the fixed-effects fit.</summary>
internal static class AdditiveFit
{
    private const double Dependent = 1e-10, Rounding = 1e-20;

    public static (double Within, bool Converged) Within(Margins margins)
    {
        long freedom = margins.Cells.Count - Rank(margins);
        if (freedom <= 0)
        {
            throw CredibilityException.Model("No cell has two observations, and the factors fit every cell exactly, so the "
                + "within variance cannot be estimated. Give it with --within, or use --within poisson for claim counts.");
        }

        double total = Squares(margins, []);
        IterativeSolution fit = ConjugateGradients.SolveFixed(margins, total);
        double residual = Squares(margins, fit.Effects);
        return (residual < Rounding * total ? 0 : residual / freedom, fit.Converged);
    }

    private static double Squares(Margins margins, double[][] effects) =>
        margins.Passes.ByLevel(new ResidualTerm(margins.Cells, margins.Cells.Weights, margins.Mean, effects, true))[0].Sum();

    /// <summary>
    /// Two factors lose one dimension for each connected part of the book. More lose at least that much along any tree of
    /// pairs, which has to serve where they have too many levels for elimination.
    /// </summary>
    private static long Rank(Margins margins)
    {
        Cells cells = margins.Cells;
        if (cells.Factors > 2 && cells.OtherLevels <= ExactSolution.MaxOtherLevels)
        {
            return margins.Observed[cells.Largest] + Eliminate(margins);
        }

        int[] order = [.. Enumerable.Range(0, cells.Factors).OrderByDescending(factor => margins.Observed[factor])];
        return margins.Observed[order[0]] + order.Skip(1).Select((factor, place) =>
            (long)margins.Observed[factor] - order[..(place + 1)].Max(earlier => Parts(margins, earlier, factor))).Sum();
    }

    [MethodImpl(Simd.Hot)]
    private static int Parts(Margins margins, int first, int second)
    {
        Cells cells = margins.Cells;
        int[] firsts = cells.Levels[first], seconds = cells.Levels[second];
        int[] partners = new int[cells.LevelCounts[first]], links = [.. Enumerable.Range(0, cells.LevelCounts[second])];
        Array.Fill(partners, -1);
        int parts = margins.Observed[second];
        for (int cell = 0; cell < firsts.Length; cell++)
        {
            if (parts <= 1)
            {
                break;
            }

            ref int partner = ref partners[firsts[cell]];
            int root = Root(links, seconds[cell]);
            if (partner >= 0 && Root(links, partner) is var known && known != root)
            {
                links[Math.Max(root, known)] = Math.Min(root, known);
                parts--;
            }

            partner = root;
        }

        return parts;
    }

    private static int Root(int[] links, int level)
    {
        while (links[level] != level)
        {
            links[level] = links[links[level]];
            level = links[level];
        }

        return level;
    }

    /// <summary>The rank of the other factors' design beyond the largest's: that of the differences within its levels.</summary>
    [MethodImpl(Simd.Hot)]
    private static int Eliminate(Margins margins)
    {
        double[][] products = DifferenceProducts(margins.Passes);
        double[] sizes = [.. products.Select((row, slot) => row[slot])];
        int rank = 0;
        for (int slot = 0; slot < products.Length; slot++)
        {
            double[] pivot = products[slot];
            if (pivot[slot] <= Dependent * sizes[slot])
            {
                continue;
            }

            rank++;
            for (int below = slot + 1; below < products.Length; below++)
            {
                Span<double> row = products[below].AsSpan(below);
                TensorPrimitives.MultiplyAdd<double>(pivot.AsSpan(below), -pivot[below] / pivot[slot], row, row);
            }
        }

        return rank;
    }

    [MethodImpl(Simd.Hot)]
    private static double[][] DifferenceProducts(CellPasses passes)
    {
        int[][] levels = passes.Cells.Levels;
        int[] largest = levels[passes.Cells.Largest];
        double[][] products = [.. Enumerable.Range(0, passes.Slots).Select(_ => new double[passes.Slots])];
        for (int cell = 1; cell < largest.Length; cell++)
        {
            if (largest[cell] != largest[cell - 1])
            {
                continue;
            }

            foreach (int factor in passes.Others)
            {
                double[] now = products[passes.Offsets[factor] + levels[factor][cell]];
                double[] before = products[passes.Offsets[factor] + levels[factor][cell - 1]];
                foreach (int other in passes.Others)
                {
                    int plus = passes.Offsets[other] + levels[other][cell];
                    int minus = passes.Offsets[other] + levels[other][cell - 1];
                    now[plus]++;
                    now[minus]--;
                    before[plus]--;
                    before[minus]++;
                }
            }
        }

        return products;
    }
}
