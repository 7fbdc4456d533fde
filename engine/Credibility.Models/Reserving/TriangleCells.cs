namespace Credibility.Models.Reserving;

/// <summary>One triangle's origins, as <see cref="TriangleBatch"/> has gathered them.</summary>
/// <param name="records">A record for each origin: the numbers named here, and then its running totals.</param>
/// <param name="developed">The pattern's Σγ up to each lag.</param>
internal readonly struct TriangleCells(double[] records, double[] developed)
{
    public const int FingerprintAt = 0, AgeAt = 1, LatestAt = 2, PremiumAt = 3, ReserveAt = 4, PlainMseAt = 5, PaidAt = 6;

    public int Lags => developed.Length;

    public int Origins => records.Length / (PaidAt + Lags);

    public double[] Developed => developed;

    public double Fingerprint(int origin) => Record(origin)[FingerprintAt];

    /// <summary>The place of the lag that the origin has reached at the valuation. It may lie beyond the last.</summary>
    public int Age(int origin) => (int)Record(origin)[AgeAt];

    public int Latest(int origin) => (int)Record(origin)[LatestAt];

    public double Premium(int origin) => Record(origin)[PremiumAt];

    /// <summary>The one that the results state; NaN if the origin is left out.</summary>
    public double Reserve(int origin) => Record(origin)[ReserveAt];

    /// <summary>Its <c>reserve_mse</c>.</summary>
    public double PlainMse(int origin) => Record(origin)[PlainMseAt];

    /// <summary>The running totals up to the latest, with NaN where one is not known.</summary>
    public ReadOnlySpan<double> Paid(int origin) => Record(origin).Slice(PaidAt, Latest(origin) + 1);

    private ReadOnlySpan<double> Record(int origin) => records.AsSpan(origin * (PaidAt + Lags), PaidAt + Lags);
}
