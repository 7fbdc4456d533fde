namespace Credibility.Core.Crossed.Exact;

/// <summary>Rates any combination of levels, seen or not, from <see cref="ExactSolution.Numbers"/>.</summary>
internal static class Complements
{
    /// <summary>
    /// The mean plus the levels' effects, and its mse. With the interaction variance c and z = c / (c + within / weight),
    /// or 0 if the cell was never seen, the mse of the cell's premium is (1 − z) c + (1 − z)² times this one.
    /// </summary>
    /// <param name="numbers">The solution's; more may follow them.</param>
    /// <param name="levels">One for each factor; −1 leaves that factor out.</param>
    public static (double Complement, double Mse) Of(ReadOnlySpan<double> numbers, ReadOnlySpan<int> levels) =>
        throw new NotImplementedException();
}
