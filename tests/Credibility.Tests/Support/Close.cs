namespace Credibility.Tests.Support;

/// <summary>Numeric assertions that fail on NaN.</summary>
internal static class Close
{
    /// <summary>
    /// Within <paramref name="tolerance"/> of the expected value's size, or of <paramref name="floor"/> if that is larger.
    /// </summary>
    public static void To(double expected, double actual, double tolerance = 1e-10, double floor = 0, string? what = null) =>
        Assert.True(
            Math.Abs(actual - expected) <= tolerance * Math.Max(Math.Abs(expected), floor),
            $"{what ?? "value"}: expected {expected:R}, got {actual:R}");

    public static void To(
        IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance =
            1e-10, double floor = 0, string? what = null)
    {
        Assert.Equal(expected.Count, actual.Count);
        for (int i = 0; i < expected.Count; i++)
        {
            To(expected[i], actual[i], tolerance, floor, $"{what}[{i}]");
        }
    }
}
