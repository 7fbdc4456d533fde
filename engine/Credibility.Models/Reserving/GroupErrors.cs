namespace Credibility.Models.Reserving;

/// <summary>
/// The parts of the errors of some triangles' total. The model is of one triangle, and inflation does not strike each by itself,
/// so the walk to come is taken to be the same for all. Their other errors are independent.
/// </summary>
/// <param name="Triangles">How many have a reserve.</param>
/// <param name="Own">The sum of their independent variances.</param>
/// <param name="Walk">The sum of their standard deviations from the walk to come.</param>
/// <param name="Gap">The best linear predictor less the stated reserve.</param>
/// <param name="MackSum">The sum of Mack's errors.</param>
internal readonly record struct GroupErrors(int Triangles, double Own, double Walk, double Gap, double MackSum)
{
    /// <summary>A triangle that has a reserve, but no errors.</summary>
    public static GroupErrors Unknown => new(1, double.NaN, double.NaN, double.NaN, double.NaN);

    public double FullMse => Triangles > 0 ? Finite(Own + (Walk * Walk) + (Gap * Gap)) : double.NaN;

    /// <summary>Mack's model does not say how triangles move together.</summary>
    public double MackMse => Triangles == 1 ? Finite(MackSum) : double.NaN;

    public static GroupErrors Of(Prediction prediction, double reserve, double mack) =>
        new(1, prediction.Own, Math.Sqrt(prediction.Walk), prediction.Payments - reserve, mack);

    public GroupErrors Plus(GroupErrors other) =>
        new(Triangles + other.Triangles, Own + other.Own, Walk + other.Walk, Gap + other.Gap, MackSum + other.MackSum);

    private static double Finite(double value) => double.IsFinite(value) ? value : double.NaN;
}
