using System.Runtime.CompilerServices;
using Credibility.Core;
using Credibility.Core.Numerics;
using Credibility.Core.Scalar;
using Credibility.Models.Crossed.Exact;

namespace Credibility.Models.Crossed;

/// <summary>The mean and the effects for given variances: exact where the book allows, and otherwise by iteration.</summary>
internal sealed class Solution
{
    private readonly Margins _margins;

    // With no interaction the cells' precisions are their weights but for this factor, and need no array of their own.
    private readonly double _unit = 1;
    private readonly double[] _precisions;

    /// <exception cref="CredibilityException">The variances leave a cell's mean no error.</exception>
    public Solution(Margins margins, Variances variances, double? mean)
    {
        (_margins, Variances, Cells cells) = (margins, variances, margins.Cells);
        bool additive = variances is { Interaction: 0, InteractionByLevel: null };
        bool constant = additive && variances.Within == 0 && variances.Between.All(between => between == 0);
        if (additive)
        {
            _precisions = cells.Weights;
            if (!constant)
            {
                _unit = variances.Within > 0 ? variances.Within : throw NoError();
            }
        }
        else
        {
            _precisions = GC.AllocateUninitializedArray<double>(cells.Count);
            margins.Passes.Sum(0, (first, end, _) => FillPrecisions(cells.Starts[first], cells.Starts[end]));
        }

        if (cells.OtherLevels <= ExactSolution.MaxOtherLevels && !constant)
        {
            Exact = ExactSolution.Solve(cells, variances, mean);
            Effects = new IterativeSolution(Exact.Mean, Exact.Effects, 0, Converged: true);
        }
        else
        {
            // Rows without any error overrule a mean that is only a prior.
            double? given = constant && variances.OfMean > 0 ? null : mean;
            double[] between = [.. variances.Between.Select(variance => variance / _unit)];
            Effects = ConjugateGradients.Solve(margins, _precisions, between, given, variances.OfMean / _unit);
            UsualMse = constant ? 0 : double.NaN;
        }
    }

    public Variances Variances { get; }

    public IterativeSolution Effects { get; }

    public ExactSolution? Exact { get; }

    /// <summary>Every mse without an exact solution: unknown, unless nothing varies at all.</summary>
    public double UsualMse { get; }

    /// <summary>
    /// For each factor, the result columns by level. A level's mean is that of its cells, by precision, less the other
    /// factors' effects: the equations make its premium the blend of that mean with the collective.
    /// </summary>
    public double[][][] Groups()
    {
        CellPasses passes = _margins.Passes;
        double[][] volumes = _precisions == passes.Cells.Weights ? _margins.Weights : passes.ByLevel(new ValueTerm(_precisions));
        double[][] residuals = passes.ByLevel(new ResidualTerm(passes.Cells, _precisions, Effects.Mean, Effects.Effects, false));
        return [.. volumes.Select((volume, factor) => Group(factor, volume, residuals[factor]))];
    }

    private double[][] Group(int factor, double[] volumes, double[] residuals)
    {
        double[][] columns =
            [_margins.Observations[factor], _margins.Weights[factor], Column(), Column(), Column(), Column(), Column()];
        _margins.Passes.ForLevels(volumes.Length, (first, end) => FillGroups(factor, first, end, volumes, residuals, columns));
        return columns;

        double[] Column() => GC.AllocateUninitializedArray<double>(volumes.Length);
    }

    [MethodImpl(Simd.Hot)]
    private void FillGroups(int factor, int first, int end, double[] volumes, double[] residuals, double[][] columns)
    {
        double[]? exactMse = Exact?.LevelMse[factor];
        double[] effects = Effects.Effects[factor];
        double between = Variances.Between[factor];
        for (int level = first; level < end; level++)
        {
            double signal = between * volumes[level], premium = Effects.Mean + effects[level];
            columns[PremiumMap.Mean][level] = volumes[level] > 0 ? premium + (residuals[level] / volumes[level]) : double.NaN;
            columns[PremiumMap.Z][level] = signal / (signal + _unit);
            columns[PremiumMap.Complement][level] = Effects.Mean;
            columns[PremiumMap.Premium][level] = premium;
            columns[PremiumMap.Mse][level] = exactMse?[level] ?? UsualMse;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillPrecisions(int first, int end)
    {
        (Cells cells, Variances variances) = (_margins.Cells, Variances);
        for (int cell = first; cell < end; cell++)
        {
            double weight = cells.Weights[cell];
            double interaction =
                variances.InteractionByLevel is null ? variances.Interaction : variances.InteractionOf(cells, cell);
            double noise = (interaction * weight) + variances.Within;
            _precisions[cell] = noise > 0 ? weight / noise : throw NoError();
        }
    }

    private static CredibilityException NoError() => CredibilityException.Model(
        "The within variance is 0, and without an interaction variance the factors would have to fit every cell exactly. "
        + "Give --within a value above 0, or add --interaction.");
}
