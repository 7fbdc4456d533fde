using System.Runtime.CompilerServices;
using Credibility.Core.Numerics;

namespace Credibility.Models.Crossed;

/// <summary>A number for each cell. The terms are structs, so that a pass is compiled with its term inline.</summary>
internal interface ICellTerm
{
    double Of(int cell);
}

internal readonly struct CountTerm(int[] counts) : ICellTerm
{
    public double Of(int cell) => counts[cell];
}

internal readonly struct ValueTerm(double[] values) : ICellTerm
{
    public double Of(int cell) => values[cell];
}

internal readonly struct SquareTerm(double[] values) : ICellTerm
{
    public double Of(int cell) => values[cell] * values[cell];
}

/// <summary>A weight times the distance of the cell's mean from a centre.</summary>
internal readonly struct GapTerm(double[] weights, double[] means, double centre) : ICellTerm
{
    public double Of(int cell) => weights[cell] * (means[cell] - centre);
}

/// <summary>A weight times what a mean and the effects of some factors leave of the cell's mean, or times its square.</summary>
internal readonly struct ResidualTerm(Cells cells, double[] weights, double mean, double[][] effects, bool squared) : ICellTerm
{
    private readonly int[][] _levels = cells.Levels;
    private readonly double[] _means = cells.Means;

    [MethodImpl(Simd.Inline)]
    public double Of(int cell)
    {
        double residual = _means[cell] - mean;
        for (int factor = 0; factor < effects.Length; factor++)
        {
            residual -= effects[factor][_levels[factor][cell]];
        }

        return weights[cell] * (squared ? residual * residual : residual);
    }
}
