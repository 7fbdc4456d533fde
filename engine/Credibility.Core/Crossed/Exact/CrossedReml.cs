namespace Credibility.Core.Crossed.Exact;

/// <summary>Which variances are estimated. The others keep the values of the start.</summary>
/// <param name="Within">The variance within cells.</param>
/// <param name="Between">Each factor's.</param>
/// <param name="Interaction">Those by level if the start has any, and otherwise the constant one.</param>
internal sealed record Unknowns(bool Within, bool[] Between, bool Interaction);

/// <summary>Where the search ended. Without convergence, that is the best point it reached.</summary>
internal sealed record RemlEstimate(Variances Variances, bool Converged, int Iterations);

/// <summary>Restricted maximum likelihood, or plain maximum likelihood if the mean is given.</summary>
internal static class CrossedReml
{
    public static RemlEstimate Estimate(Cells cells, Variances start, Unknowns unknowns, double? mean) =>
        throw new NotImplementedException();
}
