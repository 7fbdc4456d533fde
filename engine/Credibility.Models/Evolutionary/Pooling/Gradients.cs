using MathNet.Numerics.LinearAlgebra;

namespace Credibility.Models.Evolutionary.Pooling;

/// <summary>
/// The deviance's derivatives by all <see cref="Variances"/>. The information leaves out what ties one node to another, which
/// the search learns from the gradients.
/// </summary>
internal sealed class Gradients(int count)
{
    private readonly double[] _gradient = new double[count];
    private readonly double[,] _information = new double[count, count];

    /// <summary>The numbers that <see cref="Add"/> takes for so many variances.</summary>
    public static int Terms(int variances) => variances + PathGrid.Row(variances);

    /// <param name="places">Of some variances.</param>
    /// <param name="terms">The gradient by those, and then the lower triangle of their information.</param>
    public void Add(ReadOnlySpan<int> places, ReadOnlySpan<double> terms)
    {
        for (int i = 0, entry = places.Length; i < places.Length; i++)
        {
            _gradient[places[i]] += terms[i];
            for (int j = 0; j <= i; j++, entry++)
            {
                _information[places[i], places[j]] += terms[entry];
                _information[places[j], places[i]] = _information[places[i], places[j]];
            }
        }
    }

    public Score ScoreOf(double deviance, int[] open) => new(
        deviance,
        CreateVector.Dense(open.Length, i => _gradient[open[i]]),
        CreateMatrix.Dense(open.Length, open.Length, (i, j) => _information[open[i], open[j]]));
}
