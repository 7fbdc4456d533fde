namespace Credibility.Models.Crossed;

/// <summary>The variances of the crossed model.</summary>
/// <param name="Within">Of an observation of weight 1 about its cell's true mean.</param>
/// <param name="Between">Of each factor's effects.</param>
/// <param name="Interaction">The part of the variance of a cell's own effect that all cells share.</param>
internal sealed record Variances(double Within, double[] Between, double Interaction = 0)
{
    /// <summary>For each factor, null or what each of its levels adds to <see cref="Interaction"/>.</summary>
    public double[]?[]? InteractionByLevel { get; init; }

    /// <summary>Of a given mean, which the book then updates. It is never estimated.</summary>
    public double OfMean { get; init; }

    /// <summary>The variance of an observed cell's own effect.</summary>
    public double InteractionOf(Cells cells, int cell)
    {
        double variance = Interaction;
        for (int factor = 0; factor < InteractionByLevel?.Length; factor++)
        {
            variance += InteractionByLevel[factor]?[cells.Levels[factor][cell]] ?? 0;
        }

        return variance;
    }
}
