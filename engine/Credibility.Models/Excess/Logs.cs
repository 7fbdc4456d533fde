namespace Credibility.Models.Excess;

/// <summary>Logs of differences that would lose their digits.</summary>
internal static class Logs
{
    /// <summary>ln((1 − e^−x) / x), for any x.</summary>
    public static double MeanDecay(double x)
    {
        if (Math.Abs(x) < 1e-2)
        {
            return x * (-0.5 + (x * ((1.0 / 24) - (x * x / 2880))));
        }

        return x > 0 ? Math.Log((1 - Math.Exp(-x)) / x) : MeanDecay(-x) - x;
    }

    /// <summary>ln(1 − e^−x), and minus infinity unless x is above 0.</summary>
    public static double Complement(double x) => x switch
    {
        >= 1e-2 => Math.Log(1 - Math.Exp(-x)),
        > 0 => Math.Log(x) + MeanDecay(x),
        _ => double.NegativeInfinity,
    };

    /// <summary>ln(e^x − 1).</summary>
    public static double Growth(double x) => x + Complement(x);
}
