using Credibility.Core.Vectors;

namespace Credibility.Models.Evolutionary.StateSpace;

/// <summary>
/// The matrices of each period, row after row. A risk's state is the period's mean plus a deviation, which has the variance
/// <see cref="Between"/> in the risk's first observed period, and moves on by <see cref="Transition"/> and <see cref="Shock"/>.
/// </summary>
internal sealed record Dynamics
{
    /// <summary>Up to the period that is rated, like <see cref="Between"/>.</summary>
    public required double[][] Mean { get; init; }

    public required double[][] Between { get; init; }

    /// <summary>From each period of the book to the one after, like <see cref="Shock"/>.</summary>
    public required double[][] Transition { get; init; }

    public required double[][] Shock { get; init; }

    /// <summary>For each period of the book.</summary>
    public required Gauge[] Gauges { get; init; }

    /// <summary>The design that premiums are read with: a row for each measure.</summary>
    public required double[] RatedDesign { get; init; }

    public int Size => Mean[0].Length;

    public int Measures => RatedDesign.Length / Size;
}

/// <summary>
/// How a row measures the state, as independent readings that the filter takes one by one. With the within matrix L D Lᵀ,
/// they are L⁻¹ x.
/// </summary>
/// <param name="Lower">L, whose diagonal is 1.</param>
/// <param name="Design">L⁻¹ times the design.</param>
/// <param name="Noise">D.</param>
internal sealed record Gauge(double[] Lower, double[] Design, double[] Noise)
{
    public static Gauge Of(double[] design, double[] within, int measures)
    {
        int size = design.Length / measures;
        double[] lower = new double[within.Length], noise = new double[measures], rows = [.. design];
        for (int j = 0; j < measures; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                double entry = within[(j * measures) + k];
                for (int i = 0; i < k; i++)
                {
                    entry -= lower[(j * measures) + i] * lower[(k * measures) + i] * noise[i];
                }

                if (k == j)
                {
                    noise[j] = entry > Symmetric.Rounding * within[(j * measures) + j] ? entry : 0;
                    continue;
                }

                double share = noise[k] > 0 ? entry / noise[k] : 0;
                lower[(j * measures) + k] = share;
                for (int i = 0; i < size; i++)
                {
                    rows[(j * size) + i] -= share * rows[(k * size) + i];
                }
            }
        }

        return new Gauge(lower, rows, noise);
    }
}
